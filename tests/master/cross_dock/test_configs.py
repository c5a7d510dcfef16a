import json

import pytest

from tests.small_docks import optimum


@pytest.mark.parametrize(
    "options",
    [
        "",
        "solver=gurobi checkers=mip",
        "method=mip preprocess=true solver=gurobi",
        "method=benders cuts=no_good inequalities=false",
        "method=benders cuts=discount_exact checkers=mip solver=gurobi patience=null",
        "method=benders cuts=discount_greedy preprocess=true",
    ],
)
def test_each_config_solves_the_example(cli, solved, examples, tmp_path, options):
    example = examples / "cross_dock" / "small.json"
    result = solved(example, *options.split())
    assert (result["status"], result["objective"]) == (
        "optimal",
        pytest.approx(optimum(json.loads(example.read_text()))),
    )
    assert sum(result["plan"]["costs"].values()) == pytest.approx(result["objective"])
    assert options or cli("verify", example, tmp_path / "result.json").code == 0


@pytest.mark.parametrize("option", ["inequalities=maybe", "preprocess=2", "patience=-1", "cuts=discount"])
def test_bad_options_are_named(cli, examples, option):
    done = cli("solve", examples / "cross_dock" / "small.json", "method=benders", option)
    assert (done.code, option.partition("=")[0] in done.err) == (2, True)
