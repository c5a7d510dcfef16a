import json

import pytest

from decomp.errors import InvalidPlan
from decomp.problems.cross_dock.instance import Instance
from decomp.problems.cross_dock.plan import Plan
from decomp.problems.cross_dock.verification import verify
from tests.small_docks import network


def case():
    trucks = [{"capacity": 10, "loading_time": 1, "count": 2}, {"capacity": 5, "loading_time": 0, "count": 0}]
    data = network([(2, [6, 4]), (9, [3])], trucks, deadline=15, penalty=2, docks=2)
    data["consumers"].append({"id": "other", "x": 0, "y": 0, "deadline": 0})
    loads = [[["k0", 0], ["k0", 1]], [["k1", 0]]]
    trucks = [{"dock": "f0", "type": 0, "consumer": "d", "boxes": boxes} for boxes in loads]
    return Instance.model_validate(data), {"assignment": {"k0": "f0", "k1": "f0"}, "trucks": trucks}


def test_the_cost_is_distance_plus_each_trucks_lateness():
    instance, plan = case()
    assert verify(instance, Plan.model_validate(plan)) == 2 * 5 + 2 * 5 + 2 * (5 + 9 + 1 + 5 - 15)


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda plan: plan["assignment"].pop("k1"), "shipment 'k1' goes to no dock"),
        (lambda plan: plan["assignment"].update(k7="f0"), "unknown shipment 'k7'"),
        (lambda plan: plan["assignment"].update(k1="f7"), "unknown dock 'f7'"),
        (lambda plan: plan["assignment"].update(k1="f1"), "is at dock 'f1', not at 'f0'"),
        (lambda plan: plan["trucks"].pop(), "box 0 of shipment 'k1' is on no truck"),
        (lambda plan: plan["trucks"][1]["boxes"].append(["k1", 0]), "is loaded 2 times"),
        (lambda plan: plan["trucks"][1]["boxes"].append(["k1", -1]), "has no box -1"),
        (lambda plan: plan["trucks"][1]["boxes"].append(["k7", 0]), "truck 1: unknown shipment 'k7'"),
        (lambda plan: plan["trucks"][0]["boxes"].append(plan["trucks"].pop()["boxes"][0]), "13 is over the capacity"),
        (lambda plan: plan["trucks"][1].update(consumer="other"), "is for consumer 'd', not for 'other'"),
        (lambda plan: plan["trucks"][1].update(consumer="nobody"), "unknown consumer 'nobody'"),
        (lambda plan: plan["trucks"][1].update(dock="f7"), "truck 1: unknown dock 'f7'"),
        (lambda plan: plan["trucks"][1].update(type=-1), "has no truck type -1"),
        (lambda plan: plan["trucks"][1].update(type=1), "has 0 of truck type 1, and the plan uses 1"),
        (lambda plan: plan["trucks"].append(plan["trucks"][0] | {"dock": "f1", "boxes": []}), "carries no box"),
    ],
)
def test_each_broken_rule_is_named(change, rule):
    instance, plan = case()
    change(plan)
    with pytest.raises(InvalidPlan, match=rule):
        verify(instance, Plan.model_validate(plan))


def test_volumes_add_up_as_decimals():
    truck = {"dock": "f0", "type": 0, "consumer": "d", "boxes": [["k0", 0], ["k0", 1]]}
    plan = Plan.model_validate({"assignment": {"k0": "f0"}, "trucks": [truck]})
    fleet = [{"capacity": 0.3, "loading_time": 0}]
    assert verify(Instance.model_validate(network([(0, [0.1, 0.2])], fleet)), plan) == 10
    with pytest.raises(InvalidPlan, match="over the capacity"):
        verify(Instance.model_validate(network([(0, [0.1, 0.200000001])], fleet)), plan)


def test_the_known_plans_have_their_known_costs(data):
    answers = json.loads((data / "known" / "cross_dock.answers.json").read_text())
    for name, answer in answers.items():
        if answer["status"] == "optimal":
            instance = Instance.model_validate_json((data / "known" / "cross_dock" / name).read_text())
            assert verify(instance, Plan.model_validate(answer["plan"])) == pytest.approx(answer["objective"], abs=1e-3)
