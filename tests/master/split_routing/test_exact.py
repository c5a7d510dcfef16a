import itertools
import random

import pytest

import decomp
from tests.pallets import opened
from tests.split_deliveries import optimum


def random_instance(seed, split):
    draw = random.Random(seed)
    instance = {
        "problem": "split_routing",
        "capacity": 4,
        "demands": [0, *(draw.randint(0, 4 + split) for _ in range(4))],
    }
    if seed % 2:
        return instance | {"distances": [[draw.randint(0, 40) for _ in range(5)] for _ in range(5)]}
    spread = draw.choice([1, 30])
    return instance | {"places": [[-20, 0], *([draw.randint(0, spread), draw.randint(0, spread)] for _ in range(4))]}


@pytest.mark.parametrize("split", [True, False])
def test_auto_against_brute_force(tmp_path, split):
    for seed in range(16):
        case = opened(tmp_path, random_instance(seed, split), f"rules.split_delivery={split}", "workers=1")
        best = optimum(case.instance)
        for solver, search in itertools.product(("scip", "gurobi"), ("single_tree", "iterative")):
            case.config |= {"solver": solver, "search": search}
            result = case.solve(decomp.Deadline(), None)
            assert (result.status, result.objective) == ("optimal", best), seed


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("cvrp/P-n16-k8.vrp", 450),
        ("cvrp/E-n13-k4.vrp", 247),
        ("cvrp/E-n22-k4.vrp", 375),
        ("cvrp/A-n32-k5.vrp", 784),
        ("sdvrp/SD1.txt", 22828),
        ("sdvrp/SD2.txt", 70828),
        ("sdvrp/eil22.sd", 375),
        ("sdvrp/eil23.sd", 569),
    ],
)
def test_published_optima(data, solved, solver, name, best):
    result = solved(data / name, f"solver={solver}", "time_limit=200")
    assert (result["status"], result["objective"]) == ("optimal", best)


def test_splitting_saves_trucks_in_the_example(cli, solved, examples, tmp_path):
    example = examples / "split_routing" / "villages.vrp"
    whole, split = solved(example, "rules.split_delivery=false"), solved(example, f"plot={tmp_path / 'plan.png'}")
    assert (len(whole["plan"]["routes"]), len(split["plan"]["routes"])) == (6, 4)
    assert split["objective"] < whole["objective"] <= solved(example, "method=savings")["objective"]
    assert cli("verify", example, tmp_path / "result.json").code == 0


def test_no_customers(solved):
    result = solved({"problem": "split_routing", "capacity": 1, "demands": [0], "places": [[0, 0]]})
    assert (result["status"], result["objective"]) == ("optimal", 0)
