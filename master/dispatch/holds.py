"""The master of `auto`: a relaxation in which trips of one body on one day may share their room."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from decomp import Model, Point, Row, Var, total
from decomp.problems.dispatch.plan import Plan
from master.dispatch.departures import Departure, Offer
from master.dispatch.gauges import Gauge, Gauges
from master.dispatch.line import Body, Line
from master.dispatch.schedule import Hold, Schedule

MOST_PAIR_ROWS = 20_000
"""Beyond this, incompatible pairs get their rows when a point breaks them."""
FIRST_GAUGES = 6
"""Each hold starts with so many rows. The other gauges get theirs when a point breaks them."""
ORDERED = 4
"""The largest orders of a hold, for which the order of trips is enforced."""


class HoldMaster:
    """Each departure has `singles` holds for one trip each, and one hold that all its further trips share."""

    def __init__(
        self,
        model: Model,
        line: Line,
        gauges: Mapping[Body, Gauges],
        offered: Mapping[Departure, Offer],
        singles: Mapping[Departure, int],
    ) -> None:
        self.model, self.line, self.gauges = model, line, gauges
        self.schedule = Schedule(model, line)
        self.holds = self.schedule.holds
        self.holds_of = {key: self._add_holds(key, offer, singles.get(key, 0)) for key, offer in offered.items()}
        self.schedule.close()
        self._count_trips()
        for hold in self.holds:
            if len(self.holds) * len(line.instance.incompatible_orders) <= MOST_PAIR_ROWS:
                self.schedule.keep_apart(hold)
            for gauge in gauges[hold.body].sharpest[:FIRST_GAUGES]:
                if (row := hold.within(gauge)) is not None:
                    model.add(row, "gauge")
        self._tables = [self._table(hold) for hold in self.holds]
        self._rows: dict[tuple[Hold, int], Row | None] = {}

    def _add_holds(self, key: Departure, offer: Offer, singles: int) -> list[Hold]:
        """Trips are ranked by their largest orders. So an order's trip follows one that has a larger order, if any."""
        most = min(sum(offer.pools.values()), len(offer.orders))
        holds: list[Hold] = []
        for rank in range(min(singles + 1, most)):
            name = f"{key.day},{len(self.holds)}"
            room = 1 if rank < singles else most - rank
            hold = self.schedule.add_hold(key.day, offer.pools, offer.orders[rank:], room, name)
            if holds:
                self.model.add(hold.count <= room * holds[-1].count, "trips_in_order")
                earlier = list(holds[-1].takes.values())
                for position, var in enumerate(list(hold.takes.values())[:ORDERED]):
                    self.model.add(var <= total(earlier[: position + 1]), "trips_in_order")
            holds.append(hold)
        return holds

    def _count_trips(self) -> None:
        """The search first settles how many trips have left by each day, on each day, and at each price."""
        by_day: dict[int, list[Var]] = defaultdict(list)
        by_price = defaultdict(list)
        for (day, _), holds in self.holds_of.items():
            counts = [hold.count for hold in holds]
            counts = counts if len(holds) == 1 else [self.schedule.counter(counts, f"all_{counts[0]}", 3)]
            by_day[day] += counts
            for pool, var in (entry for hold in holds for entry in hold.trips.items()):
                by_price[self.line.pools[pool].cost].append(var)
        so_far: list[Var] = []
        for day, counts in by_day.items():
            today = self.schedule.counter(counts, f"on_day[{day}]", 4)
            so_far = [self.schedule.counter([*so_far, today], f"by_day[{day}]", 5)]
        for price, trips in by_price.items():
            self.schedule.counter(trips, f"at_price[{price:g}]", 5)

    def _table(self, hold: Hold) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Where the hold's orders are in a point, and in its body's gauges."""
        rows = np.searchsorted(self.gauges[hold.body].orders, list(hold.takes))
        return np.array([var.index for var in hold.takes.values()]), rows

    def overloads(self, point: Point, margin: float = 0.1) -> Iterator[Row]:
        """For each hold, the row of the gauge that it exceeds the most, if that is by more than `margin` trips."""
        values = np.array(point.values)
        for hold, (columns, rows) in zip(self.holds, self._tables, strict=True):
            if (count := values[hold.count.index]) > 0.01:
                aboard = np.flatnonzero(taken := values[columns])
                levels = np.einsum("i,ij->j", taken[aboard], self.gauges[hold.body].shares[rows[aboard]])
                if levels[worst := int(levels.argmax())] > count + margin:
                    if (hold, worst) not in self._rows:
                        self._rows[hold, worst] = hold.within(self.gauges[hold.body].numbered(worst))
                    if (row := self._rows[hold, worst]) is not None:
                        yield row.named("gauge")

    def rows(self, gauge: Gauge, bodies: Iterable[Body]) -> list[Row]:
        chosen = set(bodies)
        return [row for hold in self.holds if hold.body in chosen and (row := hold.within(gauge)) is not None]

    def crowded(self, point: Point) -> dict[Departure, int]:
        """The departures with several trips in their shared hold, and how many trips each has in all."""
        return {
            departure: round(sum(point[hold.count] for hold in holds))
            for departure, holds in self.holds_of.items()
            if point[holds[-1].count] > 1
        }

    def encode(self, plan: Plan) -> dict[Var, float]:
        rank = {order: position for position, order in enumerate(reversed(self.line.by_size(self.line.orders)))}
        values: dict[Var, float] = defaultdict(int)
        earlier: dict[Departure, int] = defaultdict(int)
        for trip in sorted(self.line.trips(plan), key=lambda trip: min(rank[order] for order in trip.orders)):
            holds = self.holds_of[key := Departure(trip.day, self.line.pools[trip.pool].body)]
            hold = holds[min(earlier[key], len(holds) - 1)]
            earlier[key] += 1
            values[hold.trips[trip.pool]] += 1
            values |= {hold.takes[order]: 1 for order in trip.orders}
        return self.schedule.completed(dict(values))
