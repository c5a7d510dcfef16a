"""The fast exact method: ever finer relaxations whose floors are left to checkers, and annealing for plans."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import decomp
from decomp import Checker, Point, Row, Verdict
from decomp.problems.dispatch.instance import Instance
from decomp.problems.dispatch.plan import Plan
from master.dispatch import greedy
from master.dispatch.departures import Departure, Offer, hold_size, offers
from master.dispatch.gauges import Gauge, gauges_of
from master.dispatch.holds import HoldMaster
from master.dispatch.hulls import Hull, Hulls
from master.dispatch.line import Body, Line, Trip, settled_at_once
from master.dispatch.schedule import Hold
from master.dispatch.scout import MANY_ORDERS, Scout
from master.notes import note_undecided
from master.options import require_patience
from subproblems.floor_packing import Floor, Piece

Cover = Callable[[Floor, Sequence[int], Sequence[Piece]], list[int]]
"""From a conflict, its orders and all pieces: orders of which no such floor takes as many as the conflict has."""

LARGEST_MASTER = 60_000
LAST_POLISHES = 50
"""Where no master is searched and no time limit is set."""

_CHEAP_NODES = {
    "heuristics": "off",
    "presolving": "fast",
    "presolving/maxrestarts": 0,
    "separating/maxrounds": 1,
    "separating/maxroundsroot": 5,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/sbiterquot": 0.1,
}


def solve(
    instance: Instance,
    run: decomp.Run,
    *,
    checkers: Sequence[Checker],
    cover: Cover,
    hull: Callable[..., Hull],
    patience: float | None = 2,
) -> None:
    line, patience = Line(instance), require_patience(patience)
    if settled_at_once(line, run):
        return
    if len(line.orders) > MANY_ORDERS:
        greedy.start(greedy.Builder(line, run.deadline), run)
    gauges = gauges_of(line, run.deadline)
    scout = Scout(line, gauges, run)
    scout.start()
    hulls = Hulls(line, run, hull, checkers, patience)
    singles: dict[Departure, int] = {}
    learned: list[tuple[Gauge, list[Body]]] = []

    def size(departure: Departure, offer: Offer) -> int:
        return (1 + singles.get(departure, 0)) * hold_size(line, offer)

    while not run.done:
        if (offered := offers(line, size, LARGEST_MASTER)) is None:
            _only_anneal(scout, run)
            return
        model = decomp.Model(deadline=run.deadline)
        master = HoldMaster(model, line, gauges, offered, singles)
        model.cuts += [row for gauge, bodies in learned for row in master.rows(gauge, bodies)]
        rules = Rules(master, scout, cover, learned)
        model.lazy(rules.load_limits)
        model.on_incumbent(
            split=rules.floors,
            check=checkers,
            cut=rules.floor_conflict,
            set_aside=rules.set_aside,
            shrink="pieces",
            patience=patience,
        )
        model.lazy(partial(hulls.at_incumbent, master))
        model.on_fractional(partial(hulls.at_fractional, master))
        model.on_fractional(partial(scout.visit, master.holds))
        model.plans(decode=rules.decode, encode=master.encode)
        model.tune(scip=_CHEAP_NODES)
        run.search(model)
        if rules.unpacked is None or rules.least > run.objective - 1e-7:
            note_undecided(run, "whether some orders fit a floor")
            return
        singles |= master.crowded(rules.unpacked)
        scout.follow(master.holds, rules.unpacked, scout.steps)


def _only_anneal(scout: Scout, run: decomp.Run) -> None:
    run.note("the master would be too large, so the bound stays as it is: for a proof, plan fewer orders at a time")
    polishes = 0
    while not run.done and (polishes < LAST_POLISHES or run.deadline.remaining < math.inf):
        scout.polish()
        polishes += 1


@dataclass
class Rules:
    """What one master leaves to callbacks. `unpacked` is its cheapest accepted point with trips that share a hold."""

    master: HoldMaster
    scout: Scout
    cover: Cover
    learned: list[tuple[Gauge, list[Body]]]
    unpacked: Point | None = field(default=None, init=False)
    least: float = field(default=math.inf, init=False)

    def load_limits(self, point: Point) -> list[Row]:
        rows = list(self.master.overloads(point, margin=1e-4))
        for body, gauge in self.master.schedule.broken_limits(point):
            rows += self.master.rows(gauge, [body])
        return rows

    def floors(self, point: Point) -> list[Floor]:
        return [floor for _, _, floor in self._single_trips(point)]

    def floor_conflict(self, conflict: Floor, verdict: Verdict, point: Point) -> list[Row]:
        master, rows = self.master, []
        bodies = [body for body in master.gauges if body.width <= conflict.width and body.length <= conflict.length]
        for _, orders in self._carrying(conflict, point):
            gauge = Gauge(dict.fromkeys(self.cover(conflict, orders, master.line.pieces), 1), len(orders) - 1)
            if (gauge, bodies) not in self.learned:
                self.learned.append((gauge, bodies))
            rows += master.rows(gauge, bodies)
        return rows

    def set_aside(self, floor: Floor, point: Point) -> Row:
        hold, orders = next(self._carrying(floor, point))
        return decomp.total(hold.takes[order] for order in orders) <= (len(orders) - 1) * hold.count

    def decode(self, point: Point, witnesses: Mapping[Any, Any]) -> Plan | None:
        """A point with shared holds is no plan. To accept it all the same can only weaken the bound."""
        master, trips = self.master, []
        for hold, orders, floor in self._single_trips(point):
            pool = next(pool for pool, var in hold.trips.items() if point[var])
            trips.append(Trip(pool, hold.day, orders, witnesses[floor]))
            self.scout.annealing.loads.learn(trips[-1])
        if not master.crowded(point):
            return master.line.plan(trips)
        if (cost := point[master.model.objective]) < self.least:
            self.unpacked, self.least = point, cost
            self.scout.follow(master.holds, point, min(3 * len(master.line.orders), self.scout.steps))
        return None

    def _single_trips(self, point: Point) -> Iterator[tuple[Hold, tuple[int, ...], Floor]]:
        line = self.master.line
        for hold in self.master.holds:
            if point[hold.count] == 1 and (orders := line.by_size(hold.load(point))):
                yield hold, orders, line.floor(hold.body, orders)

    def _carrying(self, conflict: Floor, point: Point) -> Iterator[tuple[Hold, list[int]]]:
        """The single trips that have the conflict's floor and pieces, and their orders with those pieces."""
        for hold, orders, floor in self._single_trips(point):
            chosen = self.master.line.with_pieces(orders, conflict.pieces)
            if floor[:2] == conflict[:2] and len(chosen) == len(conflict.pieces):
                yield hold, chosen
