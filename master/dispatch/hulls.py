"""Learns new gauges, where the known ones let a hold take more than any mix of real loads does."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Protocol

from decomp import Checker, Point, Row, Run
from decomp.engine.shrinking import shrink
from master.dispatch.departures import Departure
from master.dispatch.gauges import Gauge
from master.dispatch.holds import HoldMaster
from master.dispatch.line import Body, Line

FIRST_WAIT = 200
"""LP optima before the first attempt at a fractional point. A short search is over sooner without."""
WAIT = 3
"""LP optima that pay for each attempt without a cut."""

MARGIN = 0.02
"""In trips. A smaller excess is not worth a cut."""

MOST_HULLS = 60
MOST_PASSED = 100_000


class Hull(Protocol):
    def separate(self, shares: Mapping[int, float], trips: float) -> tuple[dict[int, int], int] | None: ...


class Hulls:
    """Has a hull for each departure, made on first use by `make(orders, limits, clashes, conflict, deadline)`."""

    def __init__(
        self, line: Line, run: Run, make: Callable[..., Hull], checkers: Sequence[Checker], patience: float | None
    ) -> None:
        self._line, self._deadline, self._make = line, run.deadline, make
        self._check = partial(run.check, checkers, patience=patience)
        self._hulls: dict[Departure, Hull] = {}
        self._credit = -FIRST_WAIT
        self._passed: set[Hashable] = set()

    def at_fractional(self, master: HoldMaster, point: Point) -> list[Row]:
        """The rows of known gauges, or else of new ones if all numbers of trips are whole."""
        if rows := list(master.overloads(point)):
            return rows
        self._credit += 1
        if self._credit > 0 and all(abs(point[hold.count] - round(point[hold.count])) < 0.01 for hold in master.holds):
            return list(self._separate(master, point, least_trips=1))
        return []

    def at_incumbent(self, master: HoldMaster, point: Point) -> Iterator[Row]:
        """Single trips are left to the checkers."""
        return self._separate(master, point, least_trips=2)

    def _separate(self, master: HoldMaster, point: Point, least_trips: int) -> Iterator[Row]:
        for departure, holds in master.holds_of.items():
            for hold in holds:
                if (trips := round(point[hold.count])) < least_trips:
                    continue
                shares = {order: round(point[var], 3) for order, var in hold.takes.items() if point[var] > 0.001}
                key = hash((departure, trips, *shares.items()))
                if key in self._passed or (hull := self._hull(master, departure)) is None:
                    continue
                if (found := hull.separate(shares, trips + MARGIN)) is None:
                    self._credit -= WAIT
                    self._passed = self._passed if len(self._passed) < MOST_PASSED else set()
                    self._passed.add(key)
                elif (row := hold.within(gauge := Gauge(*found))) is not None:
                    master.gauges[hold.body].add(gauge)
                    yield row.named("load_hull")

    def _hull(self, master: HoldMaster, departure: Departure) -> Hull | None:
        if departure not in self._hulls and len(self._hulls) < MOST_HULLS:
            orders, limits = list(master.holds_of[departure][0].takes), master.gauges[departure.body].sharpest
            conflict = partial(self._conflict, departure.body)
            self._hulls[departure] = self._make(orders, limits, self._line.clashes, conflict, self._deadline)
        return self._hulls.get(departure)

    def _conflict(self, body: Body, orders: list[int]) -> list[int]:
        """A load that stays undecided has none."""
        line = self._line
        floor = line.floor(body, by_size := line.by_size(orders))
        if self._check([floor])[floor].kind != "infeasible":
            return []
        return line.with_pieces(by_size, shrink([floor], "pieces", self._check)[0].pieces)
