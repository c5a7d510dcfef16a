"""The master that assigns shipments and counts trucks."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import decomp
from decomp import Expr, Point, Var, total
from decomp.problems.cross_dock.plan import Plan
from master.cross_dock.assignment import Assignment
from master.cross_dock.levels import Levels
from master.cross_dock.network import Network
from subproblems.outbound import Convoy, Gate, Outbound, TruckType

DOCKS_FIRST, THEN = 2, 1
"""Branching priorities: which docks are used, then shipments and each lane's trucks, then the levels."""


class CountingMaster:
    """Its tasks are each lane's cost where trucks are unlimited, and else whether the counted trucks suffice."""

    def __init__(self, model: decomp.Model, network: Network) -> None:
        self.model = model
        self._network = network
        self.assignment = Assignment(model, network, THEN)
        self._levels = {
            gate: Levels(model, network.docks[gate.dock], gate.lanes[0], self.assignment.sends, THEN)
            for gate in network.lanes
        }
        self._free = [gate for gate in network.lanes if not network.docks[gate.dock].limited]
        self._limited = [gate for gate in network.lanes if network.docks[gate.dock].limited]
        self._used = [self._dock_in_use(dock) for dock in range(len(network.docks))]
        self._credited: list[tuple[Var, Levels]] = []
        self._keep_to_the_fleets()
        self._serve_each_consumer_with_whole_trucks()

    def lanes(self, point: Point) -> list[Outbound]:
        return self._network.tasks(self._free, self.assignment.at(point))

    def pays(self, task: Outbound) -> Expr:
        return self._levels[task.gate].cost

    def convoys(self, point: Point) -> Iterator[Convoy]:
        for gate, shipments in self._network.tasks(self._limited, self.assignment.at(point)):
            levels = self._levels[gate]
            trucks: list[tuple[float, TruckType]] = []
            later = [0] * len(gate.fleet)
            for level in levels.levels:
                counts = [int(point[count]) for count in level.trucks]
                for truck, count, already in zip(gate.fleet, counts, later, strict=True):
                    trucks += [(level.ready, truck)] * (count - already)
                later = counts
            yield Convoy(gate, shipments, tuple(trucks))

    def counts(self, task: Convoy) -> Iterator[Var]:
        """The counts at the levels of the task's shipments."""
        here = set(task.shipments)
        for level in self._levels[task.gate].levels:
            if any(box.shipment in here for box in level.boxes):
                yield from level.trucks

    def decode(self, point: Point, witnesses: Mapping[Any, Any]) -> Plan:
        return self._network.plan(self.assignment.at(point), (trip for trips in witnesses.values() for trip in trips))

    def encode(self, plan: Plan) -> dict[Var, float] | None:
        assignment, trips = self._network.parts(plan)
        values = self.assignment.values(assignment) | {self._used[dock]: 1 for dock in assignment}
        on_lane = defaultdict(list)
        for trip in trips:
            on_lane[trip.dock, trip.consumer].append(trip)
        for gate, levels in self._levels.items():
            if (counts := levels.values(on_lane[gate.dock, levels.lane.consumer], values)) is None:
                return None
            values |= counts
        for credit, levels in self._credited:
            values[credit] = min(credit.upper, sum(values[count] for count in levels.trucks))
        return values

    def _dock_in_use(self, dock: int) -> Var:
        used = self.model.binary(name=f"used[{dock}]", priority=DOCKS_FIRST)
        arrivals = [var for (_, target), var in self.assignment.sends.items() if target == dock]
        for arrival in arrivals:
            self.model.add(arrival <= used, "dock_in_use")
        self.model.add(used <= total(arrivals), "dock_in_use")
        return used

    def _keep_to_the_fleets(self) -> None:
        for dock in self._network.docks:
            lanes = [self._levels[gate] for gate in self._limited if gate.dock == dock.dock]
            for position, truck in enumerate(dock.fleet):
                if truck.limit is not None:
                    self.model.add(total(lane.trucks[position] for lane in lanes) <= truck.limit, "fleet")

    def _serve_each_consumer_with_whole_trucks(self) -> None:
        """The docks in use send a consumer at least its volume in truckloads, rounded up.

        Without this, the relaxation spreads shipments over docks so as never to pay for a truck's empty part.
        """
        instance = self._network.instance
        demand: Counter[str] = Counter()
        for box in (box for shipment in instance.shipments for box in shipment.boxes):
            demand[box.consumer] += instance.units[box.volume]
        ways: dict[int, list[Gate]] = defaultdict(list)
        for gate in self._levels:
            ways[gate.lanes[0].consumer].append(gate)
        for consumer, gates in ways.items():
            capacity = max(truck.capacity for gate in gates for truck in gate.fleet)
            if (needed := -(-demand[instance.consumers[consumer].id] // capacity)) < 2:
                continue
            credits = [self.model.continuous(upper=needed) for _ in gates]
            for credit, gate in zip(credits, gates, strict=True):
                self.model.add(credit <= total(self._levels[gate].trucks), "whole_trucks")
                self.model.add(credit <= needed * self._used[gate.dock], "whole_trucks")
                self._credited.append((credit, self._levels[gate]))
            self.model.add(total(credits) >= needed, "whole_trucks")
