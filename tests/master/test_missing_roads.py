"""The routing methods where roads are missing, or the fleet is limited."""

import random

import pytest

import decomp
from decomp import InputError, InvalidPlan
from decomp.problems.split_routing.plan import Plan
from tests import pallets, split_deliveries

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def sparse_matrix(draw, size, share, symmetric):
    matrix = [[None if draw.random() < share else draw.randint(1, 99) for _ in range(size)] for _ in range(size)]
    return [[matrix[min(a, b)][max(a, b)] for b in range(size)] for a in range(size)] if symmetric else matrix


def connected_cases(folder, make, count, *overrides):
    for seed in range(count):
        case = pallets.opened(folder, make(seed, random.Random(seed)), "workers=1", *overrides)
        try:
            _ = case.instance
        except InputError as error:
            assert "no road leads" in str(error)
        else:
            yield case


def outcome(case, solver):
    case.config["solver"] = solver
    result = case.solve(decomp.Deadline(), None)
    assert result.status in ("optimal", "infeasible")
    return result.objective


@pytest.mark.parametrize(
    "variant",
    [
        [],
        ["rules.loading=dense"],
        ["rules.split_delivery=false", "method=route_master"],
        ["method=mip"],
        ["method=relaxed"],
    ],
    ids=" ".join,
)
def test_pallet_routing_against_brute_force(tmp_path, start, variant):
    def make(seed, draw):
        return pallets.random_instance(seed, pallets=4) | {"distances": sparse_matrix(draw, 4, 0.35, seed % 2)}

    feasible = set()
    for case in connected_cases(tmp_path, make, 14, *variant):
        best = pallets.optimum(case.instance)
        assert outcome(case, "scip") == outcome(case, "gurobi") == best
        feasible.add(best is not None)
    assert feasible == {True, False}


@pytest.mark.parametrize("variant", [[], ["method=edge_master"], ["method=route_master"]], ids=" ".join)
def test_a_limited_fleet_against_brute_force(tmp_path, start, variant):
    def make(seed, draw):
        distances = sparse_matrix(draw, 6, 0.25 * (seed % 3 == 0), seed % 2)
        for node in range(1, 6) if seed % 3 else ():  # a depot this near makes more trucks pay
            distances[0][node] = distances[node][0] = draw.randint(1, 9)
        demands = [0, *(draw.randint(1, 3) for _ in range(5))]
        fleet = {"capacity": 4, "vehicles": draw.randint(2, 4)}
        return {"problem": "split_routing", "demands": demands, "distances": distances} | fleet

    feasible = set()
    for case in connected_cases(tmp_path, make, 18, *variant, f"rules.split_delivery={not variant}"):
        best = split_deliveries.optimum(case.instance)
        assert outcome(case, "scip") == outcome(case, "gurobi") == best
        feasible.add(best is not None)
    assert feasible == {True, False}


def test_the_heuristic_repairs_its_routes_and_the_picture_needs_no_places(solved, tmp_path):
    draw = random.Random(1)
    instance = {"problem": "split_routing", "capacity": 20, "demands": [0, *(draw.randint(1, 9) for _ in range(40))]}
    instance |= {"distances": sparse_matrix(draw, 41, 0.6, False), "vehicles": -(-sum(instance["demands"]) // 20)}
    result = solved(instance, "method=savings", "rules.split_delivery=false", f"plot={tmp_path / 'plan.png'}")
    assert result["status"] == "feasible" and (tmp_path / "plan.png").exists()


def test_with_splits_the_fewest_trucks_always_get_a_plan(solved):
    draw = random.Random(0)
    demands = [0, *(draw.randint(51, 99) for _ in range(150))]
    instance = {"problem": "split_routing", "capacity": 100, "demands": demands, "vehicles": -(-sum(demands) // 100)}
    places = [[draw.randint(0, 999), draw.randint(0, 999)] for _ in demands]
    assert solved(instance | {"places": places}, "method=savings")["status"] == "feasible"


def test_a_triangle_of_zeros_in_json_is_kept_with_a_note(solved):
    distances = [[0, 1, 2], [0, 0, 3], [0, 0, 0]]
    result = solved({"problem": "split_routing", "capacity": 9, "demands": [0, 1, 1], "distances": distances})
    assert result["objective"] == 2 and "all 0" in result["notes"][0]


def test_too_few_trucks_are_named(solved):
    result = solved(
        {"problem": "split_routing", "capacity": 4, "demands": [0, 9], "places": [[0, 0], [9, 0]], "vehicles": 2}
    )
    assert result["status"] == "infeasible" and "at least 1 more truck is needed" in result["notes"][0]


def test_verification_rejects_a_missing_road_and_a_truck_too_many(tmp_path):
    distances = [[0, 1, 1], [1, 0, None], [1, 1, 0]]
    data = {"problem": "split_routing", "capacity": 9, "demands": [0, 1, 1], "distances": distances, "vehicles": 1}
    case = pallets.opened(tmp_path, data)
    for routes, rule in (([[1, 2]], "roads: there is none from 1 to 2"), ([[1], [2]], "fleet: the plan has 2 routes")):
        with pytest.raises(InvalidPlan, match=rule):
            case.verify(Plan(routes=[{"stops": stops, "amounts": [1] * len(stops)} for stops in routes]))
    data = pallets.random_instance(0, customers=2, pallets=2)
    plan = pallets.opened(tmp_path, data).solve(decomp.Deadline(), None).plan
    first = int(plan.routes[0].stops[0][1:])
    distances = [[1] * 3 for _ in range(3)]
    distances[0][first] = "inf"
    with pytest.raises(InvalidPlan, match=f"roads: there is none from 'depot' to 'c{first}'"):
        pallets.opened(tmp_path, data | {"distances": distances}).verify(plan)
