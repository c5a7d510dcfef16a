import json

import pytest

from decomp import InputError, InvalidPlan
from decomp.problems.pallet_routing.plan import Plan
from tests.pallets import opened

GOOD = [("b", 0, 0, 2), ("b", 1, 1, 2), ("a", 0, 0, 3), ("a", 1, 1, 3)]


@pytest.fixture
def verify(tmp_path, examples):
    instance = json.loads((examples / "pallet_routing" / "small.json").read_text())
    instance["customers"] = [
        {"id": "a", "x": 3, "y": 4, "pallets": [2000, 2000]},
        {"id": "b", "x": 3, "y": 0, "pallets": [2500, 1500]},
    ]

    def run(routes, *overrides):
        fields = ("customer", "pallet", "row", "column")
        plan = [
            {"stops": list(stops), "pallets": [dict(zip(fields, p, strict=True)) for p in load]}
            for stops, load in routes
        ]
        return opened(tmp_path, instance, *overrides).verify(Plan(routes=plan))

    return run


def moved(columns):
    return [(customer, number, row, column + columns) for customer, number, row, column in GOOD]


def test_a_right_plan_gives_its_distance(verify):
    assert verify([("ab", GOOD)]) == 12
    assert (
        verify(
            [("ab", [GOOD[0], ("b", 1, 0, 3), ("a", 0, 1, 3), ("a", 1, 0, 4)][1:]), ("b", GOOD[:1])],
            "truck.rear_axle.max_load=9000",
        )
        == 18
    )


@pytest.mark.parametrize(
    ("routes", "overrides", "rule"),
    [
        ([("ab", GOOD[:3])], [], "pallet 1 of 'a' is missing"),
        ([("ab", GOOD), ("a", GOOD[3:])], [], "loaded 2 times"),
        ([("ab", GOOD[:3]), ("a", GOOD[3:])], ["rules.split_delivery=false"], "split delivery"),
        ([("abz", GOOD)], [], "unknown customer"),
        ([("ab", [*GOOD, ("a", -1, 0, 4)])], [], "unknown pallet"),
        ([("aba", GOOD)], [], "visited 2 times"),
        ([("ab", GOOD[2:]), ("b", GOOD[:2])], [], "gets no pallet"),
        ([("a", GOOD)], [], "not visited"),
        ([("ba", GOOD)], [], "unloading order"),
        ([("ab", [*GOOD[:3], ("a", 1, 0, 3)])], [], "holds 2 pallets"),
        ([("ab", [*GOOD[:3], ("a", 1, 2, 3)])], [], "not on the floor"),
        ([("ab", moved(3))], [], "not on the floor"),
        ([("ab", moved(-1)[:2] + moved(1)[2:])], [], "has a gap"),
        ([("ab", [("b", 0, 0, 2), ("b", 1, 1, 3), ("a", 0, 0, 3), ("a", 1, 1, 4)])], [], "single pallet"),
        ([("ab", GOOD)], ["truck.max_weight=7999"], "payload"),
        ([("ab", moved(-1))], [], "front axle"),
        ([("ab", moved(1))], [], "rear axle"),
        ([("ab", GOOD)], ["truck.front_axle.max_load=3999.99"], "front axle"),
        ([("ab", GOOD)], ["rules.rearward_tolerance=-1"], "behind the floor's centre"),
        ([("ab", GOOD)], ["truck.rear_axle={position:2300,max_load:9000}"], "behind the floor's centre"),
        ([("ab", GOOD)], ["rules.lateral_tolerance=57"], "off the centre line"),
    ],
)
def test_each_broken_rule_is_named(verify, routes, overrides, rule):
    with pytest.raises(InvalidPlan, match=rule):
        verify(routes, *overrides)


def test_unloading_behind_the_rear_axle_can_overload_the_front(verify):
    truck = ["truck.rear_axle={position:2500,max_load:9000}", "truck.front_axle.max_load=500"]
    assert verify([("ab", GOOD)], *truck) == 12
    with pytest.raises(InvalidPlan, match="after the stop at 'a', front axle"):
        verify([("ab", GOOD)], *truck, "rules.axles=every_leg")


DENSE = ["rules.loading=dense", "truck.front_axle.max_load=9000"]


def test_dense_loading_limits_no_centre_of_gravity(verify):
    truck = ["truck.front_axle.position=0", "truck.rear_axle={position:500,max_load:20000}"]
    assert verify([("ab", moved(-2))], *DENSE, *truck) == 12
    assert verify([("ab", [*moved(-2)[:2], ("a", 0, 1, 1)]), ("a", [("a", 1, 0, 0)])], *DENSE) == 22
    with pytest.raises(InvalidPlan, match="centre of gravity"):
        verify([("ab", moved(-2))], *DENSE[1:], *truck)
    with pytest.raises(InputError, match="lateral_tolerance must be null"):
        verify([("ab", moved(-2))], *DENSE, "rules.lateral_tolerance=50")


@pytest.mark.parametrize(
    ("routes", "overrides", "rule"),
    [
        ([("ab", moved(-1))], [], "column 1, although column 0 is not full"),
        ([("ab", moved(-2)[:2] + moved(-1)[2:])], [], "column 2, although column 1 is not full"),
        ([("ab", moved(-2)[1:]), ("b", moved(-2)[:1])], [], "column 1, although column 0 is not full"),
        ([("ab", [*moved(-2)[:3], ("a", 1, 0, 1)])], [], "holds 2 pallets"),
        ([("ab", [*moved(-2)[:3], ("a", 1, 2, 1)])], [], "not on the floor"),
        ([("ab", moved(-3))], [], "not on the floor"),
        ([("ba", moved(-2))], [], "unloading order"),
        ([("ab", moved(-2))], ["truck.max_weight=7999"], "payload"),
        ([("ab", moved(-2))], ["truck.front_axle.max_load=5000"], "front axle"),
        ([("ab", moved(-2))], ["truck.rear_axle.max_load=100"], "rear axle"),
    ],
)
def test_each_broken_rule_of_dense_loading_is_named(verify, routes, overrides, rule):
    with pytest.raises(InvalidPlan, match=rule):
        verify(routes, *DENSE, *overrides)


def test_a_dense_load_is_weighed_on_every_leg(verify):
    truck = ["truck.front_axle={position:0,max_load:100}", "truck.rear_axle={position:800,max_load:9000}"]
    assert verify([("ab", moved(-2))], *DENSE, *truck) == 12
    with pytest.raises(InvalidPlan, match="after the stop at 'a', front axle"):
        verify([("ab", moved(-2))], *DENSE, *truck, "rules.axles=every_leg")


def test_a_result_that_records_no_loading_rule_is_compact(cli, solved, examples, tmp_path):
    small = examples / "pallet_routing" / "small.json"
    result = solved(small, "method=savings")
    del result["config"]["rules"]["loading"]
    (tmp_path / "old.json").write_text(json.dumps(result))
    assert cli("verify", small, tmp_path / "old.json").code == 0
    assert "dense loading" in cli("verify", small, tmp_path / "old.json", "rules.loading=dense").out
