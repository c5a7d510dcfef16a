import json
import shutil

import pytest

import decomp


@pytest.fixture
def case(examples):
    return decomp.load(examples / "layer_loading" / "small.json", rules={"compact": True, "lateral_tolerance": None})


def test_a_saved_result_passes_the_command_lines_verification(case, examples, cli, tmp_path):
    result = case.solve(method="greedy", time_limit=None, trace=tmp_path / "trace")
    result.save(tmp_path / "plan.json")
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert saved == result.as_dict()
    assert (saved["method"], saved["config"]["rules"]["compact"]) == ("greedy", True)
    assert cli("verify", examples / "layer_loading" / "small.json", tmp_path / "plan.json").code == 0
    assert cli("explain", tmp_path / "trace").code == 0
    assert {case.verify(plan) for plan in (result, result.plan, saved["plan"], tmp_path / "plan.json")} == {
        result.objective
    }


def test_a_wrong_plan_is_neither_passed_nor_drawn(case):
    for call in (case.verify, case.plot):
        with pytest.raises(decomp.InvalidPlan, match="demand: product 'cola'"):
            call({"trucks": []})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rules": {"middle": True}}, "give it to decomp.load"),
        ({"time_limt": 3}, "did you mean 'time_limit'"),
        ({"method": "fast"}, "no such choice"),
        ({"out": "plan.json"}, "use result.save"),
    ],
)
def test_a_bad_option_is_named(case, options, message):
    with pytest.raises(decomp.InputError, match=message):
        case.solve(**options)


def test_a_notebook_shows_figures_picture_and_names_as_text(examples, tmp_path):
    text = (examples / "pallet_routing" / "small.json").read_text()
    (tmp_path / "in.json").write_text(text.replace(json.dumps(json.loads(text)["customers"][0]["id"]), '"<b>x"'))
    result = decomp.load(tmp_path / "in.json").solve(method="savings")
    page = result._repr_html_()
    assert all(part in page for part in (">objective</th>", "data:image/png;base64,", "&lt;b&gt;x"))
    assert "<b>x" in str(result)
    with pytest.raises(decomp.InputError, match="the instance's own file"):
        result.save(tmp_path / "in.json")


def test_each_problem_has_an_example_that_loads(examples, tmp_path):
    problems = {path.stem for path in (examples.parent / "conf" / "problem").glob("*.yaml")}
    for problem in problems:
        for file in (file for file in (examples / problem).iterdir() if file.suffix not in (".cor", ".tim")):
            named = {"problem": problem} if problem == "load_or_wait" else {}
            if file.suffix == ".sto":
                named = {"core": file.with_suffix(".cor"), "stages": file.with_suffix(".tim")}
            assert decomp.load(shutil.copy(file, tmp_path / "no name"), **named).problem == problem
