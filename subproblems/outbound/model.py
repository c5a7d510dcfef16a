"""The trucks of a gate as a MIP: the last checker, and each dock's part of the complete model."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import decomp
from decomp import Deadline, Expr, Point, Row, Var, Verdict, total
from subproblems.bin_packing import coarse
from subproblems.outbound.task import Box, Gate, Lane, Outbound, Trip, TruckType


class _Truck(NamedTuple):
    lane: Lane
    type: TruckType
    goes: Var
    takes: dict[Box, Var]
    times: tuple[Var, Var] | None  # departure and lateness


class TruckRows:
    """Adds a gate's trucks, their costs and their rules to a model. `present(shipment)` is 1 if it is at the dock."""

    def __init__(
        self, model: decomp.Model, gate: Gate, lanes: Sequence[Lane], present: Callable[[int], Var | Expr]
    ) -> None:
        self._model = model
        self._dock = gate.dock
        self._trucks: dict[tuple[int, int], list[_Truck]] = {}
        for lane in lanes:
            seats = defaultdict(list)
            for kind in gate.fleet:
                # Equal trucks are ordered by their latest box, so the n-th needs none of the n latest boxes.
                boxes = [box for box in lane.boxes if box.size <= kind.capacity]
                trucks = [self._truck(lane, kind, boxes[rank:]) for rank in range(lane.most_trucks(kind))]
                self._trucks[lane.consumer, kind.id] = trucks
                for first, second in itertools.pairwise(trucks):
                    model.add(first.goes >= second.goes, "truck_order")
                for box, var in (seat for truck in trucks for seat in truck.takes.items()):
                    seats[box].append(var)
            for box in lane.boxes:
                model.add(total(seats[box]) == present(box.shipment), "every_box_leaves")
        for kind in gate.fleet:
            if kind.limit is not None:
                used = (truck.goes for lane in lanes for truck in self._trucks[lane.consumer, kind.id])
                model.add(total(used) <= kind.limit, "fleet")

    def trips(self, point: Point) -> tuple[Trip, ...]:
        return tuple(Trip(self._dock, truck.type.id, truck.lane.consumer, load) for truck, load in self._loads(point))

    def overloads(self, point: Point) -> Iterator[Row]:
        """Forbids the loads that fit the rounded capacity rows, but not the truck."""
        for truck, load in self._loads(point):
            if sum(box.size for box in load) > truck.type.capacity:
                for twin in self._trucks[truck.lane.consumer, truck.type.id]:
                    if load[0] in twin.takes:
                        yield total(twin.takes[box] for box in load) <= len(load) - 1

    def values(self, trips: Iterable[Trip]) -> dict[Var, float] | None:
        """The variables' values for this gate's trips, or None if they take more trucks than the model has."""
        idle = {key: iter(trucks) for key, trucks in self._trucks.items()}
        values: dict[Var, float] = {}
        for trip in sorted(trips, key=lambda trip: max(trip.boxes), reverse=True):
            if (truck := next(idle[trip.consumer, trip.type], None)) is None:
                return None
            values |= dict.fromkeys([truck.goes, *(truck.takes[box] for box in trip.boxes)], 1)
            if truck.times is not None and (ready := max(trip.boxes).ready) > -math.inf:
                departure, lateness = truck.times
                values |= {departure: ready + truck.type.loading_time, lateness: truck.lane.lateness(truck.type, ready)}
        return values

    def _loads(self, point: Point) -> Iterator[tuple[_Truck, tuple[Box, ...]]]:
        for truck in itertools.chain.from_iterable(self._trucks.values()):
            if point[truck.goes] and (load := tuple(box for box, var in truck.takes.items() if point[var])):
                yield truck, load

    def _truck(self, lane: Lane, kind: TruckType, boxes: Sequence[Box]) -> _Truck:
        model = self._model
        goes = model.binary(cost=lane.distance)
        takes = {box: model.binary() for box in boxes}
        rounded = coarse(kind.capacity)
        load = Expr({var: rounded(box.size) for box, var in takes.items()})
        model.add(load <= rounded(kind.capacity) * goes, "capacity")
        for var in takes.values():
            model.add(var <= goes, "loaded_trucks_go")
        return _Truck(lane, kind, goes, takes, self._timetable(lane, kind, goes, takes))

    def _timetable(self, lane: Lane, kind: TruckType, goes: Var, takes: dict[Box, Var]) -> tuple[Var, Var] | None:
        timed = {var: box.ready + kind.loading_time for box, var in takes.items() if box.ready > -math.inf}
        if not timed or not lane.penalty:
            return None
        model, horizon = self._model, max(timed.values())
        departure, lateness = model.continuous(upper=horizon), model.continuous(cost=lane.penalty)
        for var, earliest in timed.items():
            model.add(departure >= earliest * var, "departure")
        # A truck that stays departs at 0, so the row needs no big-M. Nor does a deadline matter past the horizon.
        spare = min(lane.deadline - lane.distance, horizon)
        model.add(lateness >= departure - spare * goes, "lateness")
        return departure, lateness


@dataclass(frozen=True)
class TruckModel:
    """The checker that solves a task's MIP. At its deadline it gives the best loading and the bound that it has."""

    solver: str
    name = "truck_model"

    def __call__(self, task: Outbound, deadline: Deadline) -> Verdict:
        model, lanes = decomp.Model(deadline=deadline), task.lanes()
        rows = TruckRows(model, task.gate, lanes, lambda shipment: Expr(constant=1))
        model.lazy(rows.overloads)
        model.plans(decode=lambda point, _: rows.trips(point))
        model.tune(scip={"presolving": "fast", "separating": "fast", "heuristics": "fast"})
        lane_to, types = {lane.consumer: lane for lane in lanes}, {kind.id: kind for kind in task.gate.fleet}

        def cost(trips: Iterable[Trip]) -> float:
            return sum(lane_to[trip.consumer].price(types[trip.type], max(trip.boxes).ready) for trip in trips)

        result = decomp.solve(
            model, solver=self.solver, search="iterative", time_limit=None, workers=1, verify=cost, deadline=deadline
        )
        if result.status == "infeasible":
            return Verdict.infeasible()
        if result.objective is None:
            return Verdict.unknown(bound=result.bound or 0.0)
        return Verdict.costs(result.objective, result.plan, bound=result.bound or 0.0)
