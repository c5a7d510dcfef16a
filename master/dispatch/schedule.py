"""The rows that `mip` and `auto` share: all rules but what fits on one trip."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from decomp import Expr, Model, Point, Row, Var, total
from decomp.modelling.algebra import Linear
from master.dispatch.gauges import Gauge
from master.dispatch.line import Body, Group, Line
from subproblems.bin_packing import coarse


@dataclass(eq=False)
class Hold:
    """The room in `count` trips by one body on one day. `trips` counts them by pool, and `takes` has their orders."""

    day: int
    body: Body
    count: Var
    trips: dict[int, Var]
    takes: dict[int, Var]

    def load(self, point: Point) -> list[int]:
        return [order for order, var in self.takes.items() if point[var]]

    def within(self, gauge: Gauge) -> Row | None:
        """The gauge's row on a grid that a solver's tolerances cannot blur, or None if all orders together keep it."""
        values = {order: value for order, value in gauge.values.items() if value and order in self.takes}
        if sum(values.values()) <= gauge.limit:
            return None
        steps = coarse(gauge.limit)
        terms = {self.takes[order]: steps(value) for order, value in values.items()}
        return Row(Expr(terms | {self.count: -steps(gauge.limit)}), "<=")


class Schedule:
    """Add the holds, and then `close` it."""

    def __init__(self, model: Model, line: Line) -> None:
        self.model, self.line = model, line
        self.holds: list[Hold] = []
        self._derived: list[tuple[Var, Sequence[Linear]]] = []  # each is the largest of its expressions

    def add_hold(self, day: int, pools: Mapping[int, int], orders: Sequence[int], most: int, name: str) -> Hold:
        """A hold for at most `most` trips, and for at most `pools[pool]` by each of the pools, which have one body."""
        model, line = self.model, self.line
        trips = {
            pool: model.integer(
                upper=min(most, size), cost=line.pools[pool].cost, name=f"trips[{name},{pool}]", priority=1
            )
            for pool, size in pools.items()
        }
        count = next(iter(trips.values()))
        if len(trips) > 1:
            count = self.counter(list(trips.values()), f"trips[{name}]", priority=2, most=most)
        takes = {
            order: model.binary(cost=line.earliness(order, day), name=f"takes[{name},{order}]") for order in orders
        }
        for order, var in takes.items():
            allowed = [trips[pool] for pool in trips if order in line.pools[pool].takes]
            model.add(var <= (count if len(allowed) == len(trips) else total(allowed)), "needs_a_trip")
        self.holds.append(Hold(day, line.pools[next(iter(pools))].body, count, trips, takes))
        return self.holds[-1]

    def counter(self, parts: Sequence[Var], name: str, priority: int, most: float = math.inf) -> Var:
        """The sum as a variable, to branch on."""
        var = self.model.integer(upper=min(most, sum(part.upper for part in parts)), name=name, priority=priority)
        self.model.add(var == total(parts))
        self._derived.append((var, [total(parts)]))
        return var

    def close(self) -> None:
        places: list[list[Hold]] = [[] for _ in self.line.orders]
        for hold in self.holds:
            for order in hold.takes:
                places[order].append(hold)
        for order, holds in enumerate(places):
            self.model.add(total(hold.takes[order] for hold in holds) == 1, "leaves_once")
        self._vehicles_are_at_home()
        for group in self.line.groups:
            self._charge_splitting(group, places)

    def _vehicles_are_at_home(self) -> None:
        """On each day, a pool has no more trips under way than vehicles. That suffices: see `Line.plan`."""
        leaving: dict[int, dict[int, list[Var]]] = defaultdict(lambda: defaultdict(list))
        for hold in self.holds:
            for pool, var in hold.trips.items():
                leaving[pool][hold.day].append(var)
        for pool, days in leaving.items():
            for day in days:
                away = total(var for left in days if day - self.line.away < left <= day for var in days[left])
                self.model.add(away <= self.line.pools[pool].size_on(day), "at_home")

    def _charge_splitting(self, group: Group, places: Sequence[Sequence[Hold]]) -> None:
        """A hold counts as one trip of the group, which is exact if it is a single trip, and else too few at worst."""
        model = self.model
        aboard: dict[int, dict[Hold, list[Var]]] = defaultdict(lambda: defaultdict(list))
        leaves: dict[int, dict[int, list[Var]]] = defaultdict(lambda: defaultdict(list))
        for order in sorted(group.orders):
            for hold in places[order]:
                aboard[hold.day][hold].append(hold.takes[order])
                leaves[hold.day][order].append(hold.takes[order])
        model.objective += -group.day_penalty
        for day, holds in aboard.items():
            members = [total(choices) for choices in leaves[day].values()]
            on_day = self._largest(members, 1, group.day_penalty, "group_day")
            if group.trip_penalty and len(members) > 1 and len(holds) > 1:
                model.add(on_day <= total(members), "group_day")
                trips = total(self._largest(takes, 1, 0, "group_trip") for takes in holds.values())
                self._largest([trips - on_day], len(members) - 1, group.trip_penalty, "further_trips")

    def _largest(self, parts: Sequence[Linear], most: int, cost: float, rule: str) -> Var:
        var = self.model.integer(upper=most, cost=cost, priority=-1)
        for part in parts:
            self.model.add(var >= part, rule)
        self._derived.append((var, parts))
        return var

    def completed(self, values: dict[Var, float]) -> dict[Var, float]:
        """A plan's values, from those of the holds' `trips` and `takes`."""
        for var, parts in self._derived:
            sums = (sum(factor * values.get(v, 0) for v, factor in part.expr().terms.items()) for part in parts)
            values[var] = max(sums)
        return values

    def broken_limits(self, point: Point) -> Iterator[tuple[Body, Gauge]]:
        """For single trips, the incompatible pairs, and the loads that keep the weight limit only on its row's grid."""
        line = self.line
        for hold in self.holds:
            if point[hold.count] == 1:
                load = hold.load(point)
                if sum(line.weights[order] for order in load) > hold.body.max_weight:
                    yield hold.body, self._too_heavy(load, hold.body)
                for order in load:
                    for other in sorted(line.clashes[order].intersection(load)):
                        if order < other:
                            yield hold.body, Gauge({order: 1, other: 1}, 1)

    def _too_heavy(self, load: Sequence[int], body: Body) -> Gauge:
        """The fewest of a load's orders that are too heavy. Any heavier order could stand in for one of them."""
        weights, cover = self.line.weights, []
        for order in sorted(load, key=weights.__getitem__, reverse=True):
            cover.append(order)
            if sum(weights[member] for member in cover) > body.max_weight:
                break
        heavier = [order for order in self.line.orders if weights[order] >= weights[cover[0]]]
        return Gauge(dict.fromkeys(cover + heavier, 1), len(cover) - 1)

    def keep_apart(self, hold: Hold) -> None:
        for order, var in hold.takes.items():
            for other in sorted(self.line.clashes[order]):
                if order < other and other in hold.takes:
                    self.model.add(var + hold.takes[other] <= hold.count, "incompatible")
