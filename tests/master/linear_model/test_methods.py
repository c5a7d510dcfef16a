"""Benders and the whole model, on files."""

import csv

import pytest

import decomp

MIXED = """Minimize
 cost: size + 3 trucks_1 + 3 trucks_2 + 9 hired_1 + 9 hired_2
Subject To
 room_1: trucks_1 - size <= 0
 room_2: trucks_2 - size <= 0
 demand_1: 2 trucks_1 + hired_1 >= 3
 demand_2: 2 trucks_2 + hired_2 >= 5
Generals
 trucks_1 trucks_2
End
"""


@pytest.mark.parametrize("name", ["linear_model/depots.lp", "linear_model/lanes.mps", "two_stage/fleet.sto"])
def test_the_methods_agree_and_pass_an_audit(examples, name, solver, solved, tmp_path):
    whole = solved(examples / name, "method=mip", f"solver={solver}")
    good = (tmp_path / "result.json").rename(tmp_path / "good.json")
    for options in (["method=auto", f"start={good}"], ["method=benders", "benders.cuts=single", f"audit={good}"]):
        result = solved(examples / name, f"solver={solver}", *options)
        assert (result["status"], result["objective"]) == ("optimal", pytest.approx(whole["objective"]))


def test_a_generated_programme_with_integer_recourse(cli, solver, tmp_path):
    assert cli("generate", "two_stage", "servers=3", "clients=8", "scenarios=4", f"out={tmp_path}").code == 0
    case = decomp.load(next(tmp_path.glob("*.sto")), solver=solver, workers=2)
    result = case.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(case.solve(method="mip").objective))
    assert "block_lp" in result.stats.checkers


def test_auto_solves_the_whole_model_that_benders_refuses(cli, solved, tmp_path):
    (file := tmp_path / "mixed.lp").write_text(MIXED)
    done = cli("solve", file, "master=size", "method=benders")
    assert (done.code, "size is continuous" in done.err) == (2, True)
    result = solved(file, "master=size")
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(18))
    assert "the whole model is searched" in result["notes"][0]


def test_auto_leaves_a_model_whole_if_most_of_it_is_the_master(solved, tmp_path):
    (file := tmp_path / "mixed.lp").write_text(MIXED)
    result = solved(file)
    assert (result["objective"], result["stats"]["checks"]) == (pytest.approx(18), 0)
    assert "only 3 of its 5 variables" in result["notes"][0]


def test_explain_shows_a_benders_trace(examples, cli, tmp_path):
    trace = tmp_path / "trace.jsonl"
    assert cli("solve", examples / "two_stage" / "fleet.sto", "method=benders", f"trace={trace}").code == 0
    assert cli("explain", trace).code == 0
    assert "benders_optimality" in trace.with_suffix(".html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["sslp_5_25-50", "stormg2-8", "pltexpa-2-6", "fxm-2-6"])
def test_known_optima(data, name, solver):
    optima = dict(csv.reader((data / "two_stage" / "optima.csv").read_text().splitlines()))
    result = decomp.load(data / "two_stage" / f"{name}.sto", method="benders", solver=solver, workers=1).solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(float(optima[f"{name}.sto"]), abs=1e-4))
