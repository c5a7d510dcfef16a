"""The complete model: shipments to docks, and boxes to trucks."""

from functools import partial

import decomp
from decomp import Point, Var
from decomp.problems.cross_dock.instance import Instance
from decomp.problems.cross_dock.plan import Plan
from master.cross_dock.assignment import Assignment, settled_at_once
from master.cross_dock.network import Network
from master.notes import note_undecided
from master.options import require_switch
from subproblems.outbound import TruckRows


def solve(instance: Instance, run: decomp.Run, *, preprocess: bool = False) -> None:
    network = Network(instance, preprocess=require_switch("preprocess", preprocess))
    if settled_at_once(network, run):
        return
    model = decomp.Model(deadline=run.deadline)
    assignment = Assignment(model, network)

    def present(dock: int, shipment: int) -> Var:
        return assignment.sends[shipment, dock]

    docks = [TruckRows(model, gate, gate.lanes, partial(present, gate.dock)) for gate in network.docks]

    def decode(point: Point, _: object) -> Plan:
        return network.plan(assignment.at(point), (trip for trucks in docks for trip in trucks.trips(point)))

    def encode(plan: Plan) -> dict[Var, float] | None:
        chosen, trips = network.parts(plan)
        values = assignment.values(chosen)
        for dock, trucks in enumerate(docks):
            if (loading := trucks.values(trip for trip in trips if trip.dock == dock)) is None:
                return None
            values |= loading
        return values

    model.lazy(lambda point: [row for trucks in docks for row in trucks.overloads(point)])
    model.plans(decode=decode, encode=encode)
    run.search(model, iterative=True)
    note_undecided(run, "what some trucks hold and cost", "use method=auto")
