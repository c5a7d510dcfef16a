"""Logic-based Benders decomposition: the master assigns shipments, and learns from cuts what each lane costs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import decomp
from decomp import Checker, Expr, Point, Var, total
from decomp.problems.cross_dock.instance import Instance
from decomp.problems.cross_dock.plan import Plan
from master.cross_dock.assignment import Assignment, settled_at_once
from master.cross_dock.network import Network
from master.cross_dock.options import CostCuts
from master.notes import note_undecided
from master.options import require_patience, require_switch
from subproblems.outbound import Outbound


def solve(
    instance: Instance,
    run: decomp.Run,
    *,
    cuts: CostCuts,
    checkers: Sequence[Checker],
    inequalities: bool = True,
    preprocess: bool = False,
    patience: float | None = 10,
) -> None:
    network = Network(instance, preprocess=require_switch("preprocess", preprocess))
    inequalities, patience = require_switch("inequalities", inequalities), require_patience(patience)
    if settled_at_once(network, run):
        return
    master = _Master(network, decomp.Model(deadline=run.deadline))
    if inequalities:
        master.charge_each_shipments_trucks()
    cut = cuts(master.pays, master.assignment.sends, partial(run.check, checkers, patience=patience))
    master.model.on_incumbent(split=master.split, check=checkers, cut=cut, pays=master.pays, patience=patience)
    master.model.plans(decode=master.decode, encode=master.encode)
    run.search(master.model)
    note_undecided(run, "what some lanes cost")


class _Master:
    def __init__(self, network: Network, model: decomp.Model) -> None:
        self.network = network
        self.model = model
        self.assignment = Assignment(model, network)
        self.lane_cost = {
            (gate.dock, lane.consumer): model.continuous(cost=1, name=f"lane_cost[{gate.dock},{lane.consumer}]")
            for gate in network.docks
            for lane in gate.lanes
        }

    def charge_each_shipments_trucks(self) -> None:
        """A lane costs at least the distance of the trucks that any one shipment's volume fills."""
        for gate in self.network.lanes:
            (lane,), capacity = gate.lanes, max(truck.capacity for truck in gate.fleet)
            volumes: Counter[int] = Counter()
            for box in lane.boxes:
                volumes[box.shipment] += box.size
            for shipment, volume in volumes.items():
                charge = lane.distance * max(1, -(-volume // capacity)) * self.assignment.sends[shipment, gate.dock]
                self.model.add(self.lane_cost[gate.dock, lane.consumer] >= charge, "trucks_of_a_shipment")

    def pays(self, task: Outbound) -> Expr:
        return total(self.lane_cost[task.gate.dock, lane.consumer] for lane in task.gate.lanes)

    def split(self, point: Point) -> list[Outbound]:
        """Every lane, and every dock with a limited fleet as a whole. There the lanes only give bounds."""
        gates = [*self.network.lanes, *(gate for gate in self.network.docks if gate.limited)]
        return self.network.tasks(gates, self.assignment.at(point))

    def decode(self, point: Point, witnesses: Mapping[Outbound, Any]) -> Plan:
        assignment = self.assignment.at(point)
        tasks = self.network.tasks(self.network.exact_gates, assignment)
        return self.network.plan(assignment, (trip for task in tasks for trip in witnesses[task]))

    def encode(self, plan: Plan) -> dict[Var, float]:
        assignment, trips = self.network.parts(plan)
        values = self.assignment.values(assignment) | dict.fromkeys(self.lane_cost.values(), 0.0)
        lanes = {(gate.dock, lane.consumer): lane for gate in self.network.docks for lane in gate.lanes}
        types = {(gate.dock, truck.id): truck for gate in self.network.docks for truck in gate.fleet}
        for trip in trips:
            way = trip.dock, trip.consumer
            values[self.lane_cost[way]] += lanes[way].price(types[trip.dock, trip.type], max(trip.boxes).ready)
        return values
