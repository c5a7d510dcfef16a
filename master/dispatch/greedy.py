"""The paper's constructive heuristic, and the insertions that its ALNS shares."""

from collections.abc import Iterable
from typing import NamedTuple

import decomp
from decomp import Deadline
from decomp.problems.dispatch.instance import Instance
from decomp.problems.dispatch.plan import Plan
from master.dispatch.line import Line, settled_at_once
from master.dispatch.stowage import Shipment, Stowage
from master.notes import note_heuristic


class Insertion(NamedTuple):
    """An order's place: `shipment` replaces the one at `position`, or comes last if it is `new`. The least is best."""

    cost: float
    new: bool
    points: int
    position: int
    shipment: Shipment

    def apply(self, shipments: list[Shipment]) -> None:
        shipments[self.position : self.position + 1] = [self.shipment]


class Builder:
    def __init__(self, line: Line, deadline: Deadline) -> None:
        self.line, self.deadline = line, deadline
        self.stowage = Stowage(line)

    def by_urgency(self, orders: Iterable[int]) -> list[int]:
        """The earliest due day first, then the heaviest, then the largest."""
        line = self.line
        return sorted(orders, key=lambda o: (line.instance.orders[o].due, -line.weights[o], -line.areas[o], o))

    def insertions(self, shipments: list[Shipment], order: int) -> list[Insertion]:
        """Each shipment that can take the order, and the cheapest new one."""
        self.deadline.check()
        line, splitting, found = self.line, self.line.added_splitting(shipments, order), []
        for position, shipment in enumerate(shipments):
            if loaded := self.stowage.loaded(shipment, order):
                cost = line.earliness(order, shipment.day) + splitting(shipment.day, shipment.orders)
                found.append(Insertion(cost, False, len(loaded.points), position, loaded))
        if (new := line.cheapest_trip(shipments, order)) and (loaded := self.stowage.loaded(Shipment(*new[1:]), order)):
            cost = new[0] + splitting(loaded.day, ())
            found.append(Insertion(cost, True, len(loaded.points), len(shipments), loaded))
        return found

    def insert(self, shipments: list[Shipment], orders: Iterable[int]) -> list[int]:
        """Puts each order in turn where it costs least, and gives those for which there is no room and no vehicle."""
        missing = []
        for order in orders:
            if insertions := self.insertions(shipments, order):
                min(insertions).apply(shipments)
            else:
                missing.append(order)
        return missing

    def plan(self, shipments: Iterable[Shipment]) -> Plan:
        return self.line.plan(map(self.stowage.trip, shipments))


def start(builder: Builder, run: decomp.Run) -> tuple[list[Shipment], list[int]]:
    """The greedy shipments, which are offered if they are a plan, and the orders that they lack."""
    shipments: list[Shipment] = []
    if not (missing := builder.insert(shipments, builder.by_urgency(builder.line.orders))):
        run.offer(builder.plan(shipments))
    return shipments, missing


def solve(instance: Instance, run: decomp.Run) -> None:
    line = Line(instance)
    if settled_at_once(line, run):
        return
    if missing := start(Builder(line, run.deadline), run)[1]:
        run.note(f"no vehicle is left for order '{instance.orders[missing[0]].id}': try method=auto")
    else:
        note_heuristic(run, "greedy")
