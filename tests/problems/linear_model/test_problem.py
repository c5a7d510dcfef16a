import gzip
import json

import pytest

import decomp
from decomp import InputError, InvalidPlan
from decomp.problems.linear_model.plan import Plan

MODEL = """Maximize
 gain: 3 x[1,a] + 2 y - 5 on + n + 1
Subject To
 room: x[1,a] + y + n <= 10
 link: y - 1000000000 on <= 0
 need: x[1,a] - n >= 1
 off: on = 0 -> x[1,a] <= 2
Bounds
 x[1,a] <= 6
Binaries
 on
Generals
 n
End
"""
BEST = {"x[1,a]": 6, "y": 4, "on": 1}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "model.lp").write_text(MODEL)
    return tmp_path / "model.lp"


def test_a_maximising_file_is_solved_verified_explained_and_drawn(file, solver, solved, cli, tmp_path):
    trace, log, out = (tmp_path / name for name in ("trace", "log", "result.json"))
    result = solved(file, "method=mip", f"solver={solver}", f"trace={trace}", f"solver_log={log}")
    assert (result["status"], result["objective"], result["plan"]) == ("optimal", 22, {"values": BEST})
    assert (log.stat().st_size > 0, result["config"]["solver_log"]) == (True, None)
    assert [cli("verify", file, out).code, cli("explain", trace).code] == [0, 0]
    assert solved(file, "method=mip", f"solver={solver}", f"audit={out.rename(tmp_path / 'good.json')}")["bound"] == 22
    for bound, code in ((23, 0), (21, 1)):
        out.write_text(json.dumps(result | {"status": "feasible", "bound": bound}))
        assert cli("verify", file, out).code == code


@pytest.mark.parametrize(
    ("values", "rule"),
    [
        (BEST | {"y": 4.001}, "rows: 'room' is 10.001, above its upper limit of 10"),
        ({}, "rows: 'need' is 0, below its lower limit of 1"),
        ({"x[1,a]": 7, "on": 1}, "bounds: 'x[1,a]' is 7, above its upper limit of 6"),
        (BEST | {"y": -1}, "bounds: 'y' is -1, below its lower limit of 0"),
        (BEST | {"y": 0, "n": 0.5}, "integrality: 'n' is 0.5, not a whole number"),
        ({"x[1,a]": 3}, "indicators: 'off', which holds since 'on' is 0, is 3, above its upper limit of 2"),
        ({"x[1,a]": 2, "y": 8, "on": 1e-7}, "rows: 'link' is 8, above its upper limit of 0"),
        (BEST | {"z": 0}, "variables: the model has no variable 'z'"),
        (BEST | {"y": float("nan")}, "values: 'y' of the model is nan, which is no usable number"),
    ],
)
def test_each_broken_rule_is_named(values, rule, file):
    with pytest.raises(InvalidPlan) as error:
        decomp.load(file).verify(Plan.model_construct(values=values))
    assert error.value.broken == [rule]


def test_a_solvers_rounding_errors_pass(file):
    assert decomp.load(file).verify({"values": BEST | {"y": 4 + 5e-6, "on": 1 - 1e-7}}) == pytest.approx(22, abs=1e-4)


@pytest.mark.parametrize(
    ("master", "expected"),
    [(None, "0011"), ("o*", "0010"), ("x[1,a],?", "1101"), ("'y on'", "0110"), (["x[*]", "n"], "1001")],
)
def test_patterns_name_the_master(master, expected, file):
    assert "".join(str(int(flag)) for flag in decomp.load(file, master=master).instance.master) == expected


def test_a_pattern_that_fits_nothing_is_refused(file):
    with pytest.raises(InputError, match=r"model\.lp: master: no variable is named 'open\*'"):
        decomp.load(file, master="on,open*")


def test_unbounded_and_infeasible_models(file, solver, cli):
    file.write_text(MODEL.replace("+ 1\n", "+ free_lunch\n"))
    done = cli("solve", file, "method=mip", f"solver={solver}", "workers=1")
    assert (done.code, f"{file}: the model is unbounded" in done.err) == (2, True)
    file.write_text(MODEL.replace(">= 1", ">= 7"))
    done = cli("solve", file, "method=mip", f"solver={solver}", "workers=1")
    assert (done.code, "infeasible" in done.out) == (1, True)


def test_the_content_tells_the_format_and_a_table_is_left_alone(tmp_path, examples):
    (tmp_path / "a.txt").write_text(MODEL)
    (tmp_path / "b").write_bytes((examples / "linear_model" / "lanes.mps").read_bytes())
    (tmp_path / "c.LP.gz").write_bytes(gzip.compress(MODEL.encode()))
    (tmp_path / "d.txt").write_text("Max height\tcustomer\tx\ty\tweight\n\tdepot\t0\t0\t\n2\tend\t1\t1\t500\n")
    problems = [decomp.load(file).problem for file in sorted(tmp_path.iterdir())]
    assert problems == ["linear_model"] * 3 + ["pallet_routing"]


def test_a_generated_model_has_a_block_for_each_product(cli, tmp_path):
    assert cli("generate", "linear_model", "sites=3", "customers=4", "products=2", f"out={tmp_path}").code == 0
    case = decomp.load(next(tmp_path.iterdir()), method="mip", solver="scip", workers=1)
    result = case.solve()
    assert (result.status, case.notes) == ("optimal", [])
    assert case.plot(result).axes[0].get_title() == "The master and 2 blocks"


def test_names_stay_text_in_the_picture(file, tmp_path):
    file.write_text(MODEL.replace(" on", " $o_{n$&"))
    case = decomp.load(file)
    case.plot({"values": {"x[1,a]": 1, "$o_{n$&": 1}}, tmp_path / "plan.svg")
    assert "$o_{n$&amp;" in (tmp_path / "plan.svg").read_text()


def test_large_terms_that_cancel_hide_no_broken_row(tmp_path):
    (file := tmp_path / "gap.lp").write_text("Minimize\n b - a\nSubject To\n gap: b - a >= 1\nEnd\n")
    with pytest.raises(decomp.InvalidPlan, match="gap"):
        decomp.load(file).verify({"values": {"a": 1e6, "b": 1e6}})
