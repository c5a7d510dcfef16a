"""Verification and reports of plans with time windows and truck types."""

import copy
import json

import pytest

from decomp import InvalidPlan
from decomp.problems.pallet_routing.plan import Plan
from tests.pallets import opened

DAY = {
    "problem": "pallet_routing",
    "pallet": {"length": 1200, "width": 800},
    "speed": 60,
    "depot": {"x": 0, "y": 0, "window": [360, 600]},
    "customers": [
        {"id": "a", "x": 30, "y": 40, "pallets": [1000, 1000], "window": [420, 430], "service": 20},
        {"id": "b", "x": 30, "y": 0, "pallets": [1000, 1000], "window": [400, 480], "service": 10},
    ],
    "fleet": [
        {"name": "big", "preset": "euro_trailer", "fixed_cost": 300, "distance_cost": 2},
        {"name": "small", "preset": "rigid", "count": 1, "fixed_cost": 100, "distance_cost": 0.5},
    ],
}


def route(stops, truck="small", column=3, **fields):
    pallets = [
        {"customer": stop, "pallet": row, "row": row, "column": column + at}
        for at, stop in enumerate(reversed(stops))
        for row in (0, 1)
    ]
    return {"stops": list(stops), "pallets": pallets, "truck": truck, **fields}


@pytest.fixture
def day():
    return copy.deepcopy(DAY)


@pytest.fixture
def verify(tmp_path, day):
    return lambda *routes: opened(tmp_path, day).verify(Plan(routes=routes))


def test_a_plan_costs_what_its_trucks_cost(verify):
    assert verify(route("ab")) == verify(route("ab", times=[420, 480])) == 100 + 0.5 * 120
    assert verify(route("a"), route("b", "big")) == 100 + 0.5 * 100 + 300 + 2 * 60
    assert verify(route("ab"), route(""), route("", None)) == 160


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([route("ba")], "time window: the service at 'a' cannot start before minute 450"),
        ([route("ab", times=[415, 480])], "the service at 'a' starts at 415, outside 420 to 430"),
        ([route("ab", times=[420, 470])], "the service at 'b' starts at 470, before the arrival at 480"),
        ([route("ab", times=[420])], "times: 1 for 2 stops"),
        ([route("ab", None)], "truck type: the route names none, and the fleet has 'big', 'small'"),
        ([route("ab", "van")], "truck type: 'van' is unknown"),
        ([route("a"), route("b")], "fleet: the type 'small' makes 2 of the routes, but its count is 1"),
        ([route("ab", column=8)], "column 9 is not on the floor"),
        ([route("ab", column=0)], "front axle: .* over its limit of 2800"),
    ],
)
def test_each_broken_rule_is_rejected(verify, routes, message):
    with pytest.raises(InvalidPlan, match=message):
        verify(*routes)


def test_each_route_has_its_own_types_floor_and_payload(verify, day):
    day["fleet"][1]["max_weight"] = 3999
    assert verify(route("ab", "big", column=8)) == verify(route("ab", "big", column=0)) == 540
    with pytest.raises(InvalidPlan, match="payload"):
        verify(route("ab"))


@pytest.mark.parametrize(
    ("site", "change", "message"),
    [
        (0, {"window": [360, 519]}, "cannot be back at the depot before minute 520"),
        (0, {"window": [381, 600]}, "the service at 'a' cannot start before minute 431"),
        (1, {"service": 20.01}, "the service at 'b' cannot start"),
    ],
)
def test_the_depots_window_and_service_times_count(verify, day, site, change, message):
    [day["depot"], *day["customers"]][site].update(change)
    with pytest.raises(InvalidPlan, match=message):
        verify(route("ab"))


def test_a_single_type_needs_no_name_but_keeps_its_count(verify, day):
    del day["fleet"][0]
    assert verify(route("ab", None)) == 160
    with pytest.raises(InvalidPlan, match="its count is 1"):
        verify(route("a", None), route("b"))


def test_the_result_and_the_summary_give_types_times_and_costs(tmp_path, day):
    setup, plan = opened(tmp_path, day), Plan(routes=[route("ab")])
    described = json.loads(json.dumps(setup.problem.describe(setup.instance, plan)))
    assert [described["routes"][0][field] for field in ("truck", "times", "cost")] == ["small", [420, 480], 160]
    assert setup.verify(Plan(**described)) == 160
    summary = "\n".join([*setup.understood(), *setup.problem.summarise(setup.instance, plan)])
    for text in (
        "small: 1 available, costing 100 + 0.5 x distance",
        "at 2 of 2 customers, 06:40 to 08:00; the depot is open 06:00 to 10:00",
        "10 to 20 minutes a visit",
        "truck 1 (small): 07:00 a (2) > 08:00 b (2)",
        "leaves at 06:10, back at 08:40",
    ):
        assert text in summary


def test_without_the_rules_a_result_has_none_of_their_fields(tmp_path, day):
    del day["fleet"], day["speed"]
    for site in (day["depot"], *day["customers"]):
        del site["window"]
    day["truck"] = dict(opened(tmp_path, DAY).instance.truck.model_dump())
    setup = opened(tmp_path, day)
    (described,) = setup.problem.describe(setup.instance, Plan(routes=[route("ab", times=[1, 2])]))["routes"]
    assert described.keys().isdisjoint({"truck", "times", "cost"})
