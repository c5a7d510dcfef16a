"""Truck counts by lateness level: all that a lane costs, but for how the boxes pack."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import decomp
from decomp import Expr, Var, total
from subproblems.bin_packing import coarse
from subproblems.outbound import Box, Gate, Lane, Trip, TruckType

LONGEST_SUM = 60
"""A running sum with more terms becomes a variable, so that a lane's rows grow linearly with its shipments."""


class Level(NamedTuple):
    """The boxes that are ready at one time. `trucks` counts, for each type, those that leave then or later."""

    ready: float
    boxes: tuple[Box, ...]
    trucks: tuple[Var, ...]


class Levels:
    """One lane's part of the master, latest level first. A count costs what its level adds to a truck's price.

    The counts of a limited fleet get thresholds, so that a cut can ask for one truck more.
    """

    def __init__(
        self, model: decomp.Model, gate: Gate, lane: Lane, sends: Mapping[tuple[int, int], Var], priority: int
    ) -> None:
        self.gate = gate
        self.lane = lane
        self.levels: list[Level] = []
        self.cost = Expr()
        self._model = model
        self._sends = sends
        self._capacity = max(truck.capacity for truck in gate.fleet)
        self._sums: list[tuple[Var, Expr]] = []
        self._build(priority)

    @property
    def trucks(self) -> tuple[Var, ...]:
        """How many of each type the lane uses."""
        return self.levels[-1].trucks

    def values(self, trips: Sequence[Trip], sent: Mapping[Var, float]) -> dict[Var, float] | None:
        """The counts of this lane's trips, or None if they are more than the model allows."""
        values: dict[Var, float] = {}
        for level in self.levels:
            for truck, count in zip(self.gate.fleet, level.trucks, strict=True):
                values[count] = sum(trip.type == truck.id and max(trip.boxes).ready >= level.ready for trip in trips)
                if values[count] > count.upper:
                    return None
        for var, parts in self._sums:
            values[var] = sum(share * values.get(part, sent.get(part, 0)) for part, share in parts.terms.items())
        return values

    def _build(self, priority: int) -> None:
        groups = [tuple(group) for _, group in itertools.groupby(self.lane.boxes, key=lambda box: box.ready)]
        most = [self.lane.most_trucks(truck) for truck in self.gate.fleet]
        smallest, rounded = min(truck.capacity for truck in self.gate.fleet), coarse(self._capacity)
        boxes = volume = bulky = 0
        load, singles = Expr(), Expr()
        for group, earlier in itertools.pairwise([*groups, ()]):
            boxes += len(group)
            volume += sum(box.size for box in group)
            bulky += sum(map(self._is_bulky, group))
            counts = tuple(
                self._count(truck, group, earlier, min(boxes, upper), volume, 0 if earlier else priority)
                for truck, upper in zip(self.gate.fleet, most, strict=True)
            )
            if self.levels:
                for count, later in zip(counts, self.levels[-1].trucks, strict=True):
                    self._model.add(count >= later, "levels_add_up")
            self.levels.append(Level(group[0].ready, group, counts))
            self._give_each_shipment_its_trucks(group, counts)
            load = self._extended(load, ((box, rounded(box.size)) for box in group))
            singles = self._extended(singles, ((box, 1) for box in group if self._is_bulky(box)))
            if volume > smallest:
                room = total(
                    rounded(truck.capacity) * count for truck, count in zip(self.gate.fleet, counts, strict=True)
                )
                self._model.add(load <= room, "volume")
            if bulky > 1:
                self._model.add(singles <= total(counts), "bulky_boxes")

    def _count(
        self, truck: TruckType, group: Sequence[Box], earlier: Sequence[Box], upper: int, volume: int, priority: int
    ) -> Var:
        gate, lane = self.gate, self.lane
        cost = lane.price(truck, group[0].ready) - (lane.price(truck, earlier[0].ready) if earlier else 0)
        name = f"trucks[{gate.dock},{lane.consumer},{truck.id},{len(self.levels)}]"
        if len(gate.fleet) == 1 and not gate.limited and volume <= truck.capacity:
            count = self._model.continuous(upper=upper, cost=cost, name=name)  # the assignment makes it whole
        else:
            count = self._model.integer(upper=upper, cost=cost, name=name, priority=priority, thresholds=gate.limited)
        self.cost += cost * count
        return count

    def _give_each_shipment_its_trucks(self, boxes: Iterable[Box], counts: Sequence[Var]) -> None:
        sizes = defaultdict(list)
        for box in boxes:
            sizes[box.shipment].append(box.size)
        for shipment, own in sizes.items():
            here = self._sends[shipment, self.gate.dock]
            self._model.add(total(counts) >= max(1, -(-sum(own) // self._capacity)) * here, "trucks_of_a_shipment")
            large = [count for truck, count in zip(self.gate.fleet, counts, strict=True) if truck.capacity >= max(own)]
            if len(large) < len(counts):
                self._model.add(total(large) >= here, "largest_box")

    def _is_bulky(self, box: Box) -> bool:
        """No truck takes two such boxes."""
        return 2 * box.size > self._capacity

    def _extended(self, running: Expr, weights: Iterable[tuple[Box, int]]) -> Expr:
        if len(running.terms) > LONGEST_SUM:
            var = self._model.continuous()
            self._model.add(var == running, "running_sum")
            self._sums.append((var, running))
            running = var.expr()
        return running + total(weight * self._sends[box.shipment, self.gate.dock] for box, weight in weights)
