"""The complete model: orders to vehicles and days, and to places on their floors."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping

import decomp
from decomp import Model, Point, Row, Var, total
from decomp.problems.dispatch.instance import Instance
from decomp.problems.dispatch.plan import Plan
from master.dispatch import greedy
from master.dispatch.departures import Departure, Offer, hold_size, offers
from master.dispatch.gauges import Gauge
from master.dispatch.geometry import Geometry
from master.dispatch.line import Line, Trip, settled_at_once
from master.dispatch.schedule import Hold, Schedule
from master.notes import note_undecided
from master.options import require_switch
from subproblems.bin_packing import coarse
from subproblems.floor_packing import floor_bounds

LARGEST_MODEL = 120_000


def solve(instance: Instance, run: decomp.Run, *, lifting: bool = True, symmetry: bool = True) -> None:
    line, lifting, symmetry = Line(instance), require_switch("lifting", lifting), require_switch("symmetry", symmetry)
    if settled_at_once(line, run):
        return
    greedy.start(greedy.Builder(line, run.deadline), run)

    def size(_: Departure, offer: Offer) -> int:
        pairs = len(offer.orders) ** 2 // 2
        return sum(offer.pools.values()) * (hold_size(line, offer) + pairs) + pairs

    if (offered := offers(line, size, LARGEST_MODEL)) is None:
        run.note("the complete model would be too large, so the plan is the greedy one: try method=auto")
    elif not run.done:
        whole = CompleteModel(Model(deadline=run.deadline), line, offered, lifting, symmetry)
        whole.model.lazy(whole.roundings)
        whole.model.plans(decode=whole.decode, encode=whole.encode)
        run.search(whole.model, iterative=True)
        note_undecided(run, "whether some orders fit a floor", "use method=auto")


def lifted(gauge: Gauge) -> Gauge:
    """On the rows' grid, each order in turn grows by the room that no choice of the others, as they are, can fill."""
    steps = coarse(gauge.limit)
    values, limit = {order: steps(value) for order, value in gauge.values.items()}, steps(gauge.limit)
    for order, own in values.items():
        sums, mask = 1, (2 << limit - own) - 1
        for other, value in values.items():
            if other != order:
                sums |= sums << value & mask
        values[order] = limit - (sums.bit_length() - 1)
    return Gauge(values, limit)


class CompleteModel:
    def __init__(
        self, model: Model, line: Line, offered: Mapping[Departure, Offer], lifting: bool, symmetry: bool
    ) -> None:
        self.model, self.line = model, line
        self.schedule = Schedule(model, line)
        self.holds: dict[str, dict[int, Hold]] = defaultdict(dict)  # by vehicle and day
        for (day, body), offer in offered.items():
            gauges = [
                Gauge({order: line.weights[order] for order in offer.orders}, body.max_weight),
                Gauge({order: line.areas[order] for order in offer.orders}, body.width * body.length),
            ]
            gauges = [
                lifted(gauge) if lifting else gauge for gauge in gauges if sum(gauge.values.values()) > gauge.limit
            ]
            for pool, size in offer.pools.items():
                orders = [order for order in offer.orders if order in line.pools[pool].takes]
                for vehicle in line.pools[pool].vehicles[:size]:
                    hold = self.schedule.add_hold(day, {pool: 1}, orders, 1, f"{day},{vehicle}")
                    self.holds[vehicle][day] = hold
                    self.schedule.keep_apart(hold)
                    for row in map(hold.within, gauges):
                        if row is not None:
                            model.add(row, "capacity")
        self.schedule.close()
        self._one_trip_at_a_time()
        if symmetry:
            self._equal_vehicles_leave_in_order()
        self.geometry = Geometry(model, line, self.schedule.holds)

    def _under_way(self, vehicle: str, day: int) -> decomp.Expr:
        return total(hold.count for left, hold in self.holds[vehicle].items() if day - self.line.away < left <= day)

    def _one_trip_at_a_time(self) -> None:
        for vehicle, days in self.holds.items():
            for day in days:
                self.model.add(self._under_way(vehicle, day) <= 1, "one_trip_at_a_time")

    def _equal_vehicles_leave_in_order(self) -> None:
        """Any plan keeps this once each trip, day by day, takes the first of its pool's vehicles that is at home."""
        for pool in self.line.pools:
            for first, second in itertools.pairwise(pool.vehicles):
                for day, hold in self.holds[second].items():
                    self.model.add(hold.count <= self._under_way(first, day), "equal_vehicles")

    def roundings(self, point: Point) -> Iterator[Row]:
        """Rows against the loads that keep the weight limit or fit the floor only on the rows' grids."""
        broken = list(self.schedule.broken_limits(point))
        for hold in self.schedule.holds:
            if self.geometry.spots(hold, point) is None:
                yield self.geometry.another_layout(hold, point)
                load = hold.load(point)  # if no layout can fit, trying them one by one would take too long
                if floor_bounds(self.line.floor(hold.body, load), decomp.Deadline()).kind == "infeasible":
                    broken.append((hold.body, Gauge(dict.fromkeys(load, 1), len(load) - 1)))
        for body, gauge in broken:
            rows = (hold.within(gauge) for hold in self.schedule.holds if hold.body == body)
            yield from (row for row in rows if row is not None)

    def decode(self, point: Point, _: object) -> Plan:
        return self.line.plan(
            Trip(next(iter(hold.trips)), hold.day, tuple(hold.load(point)), spots)
            for hold in self.schedule.holds
            if (spots := self.geometry.spots(hold, point))
        )

    def encode(self, plan: Plan) -> dict[Var, float]:
        plan = self.line.plan(self.line.trips(plan))
        values: dict[Var, float] = {}
        for given, trip in zip(plan.trips, self.line.trips(plan), strict=True):
            hold = self.holds[given.vehicle][trip.day]
            values |= {hold.count: 1.0} | {hold.takes[order]: 1 for order in trip.orders} | self.geometry.values(trip)
        return self.schedule.completed(values)
