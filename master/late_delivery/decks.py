"""Leaves the counting master's decks to the bin-packing checkers, route by route."""

import copy
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from decomp import Expr, Point, Row, Run, Var
from decomp.problems.late_delivery.plan import Plan
from master.late_delivery.counting import CountingMaster
from master.late_delivery.depot import Body, Depot, Trip
from subproblems.bin_packing import Packing, even_fill, exact_fill

DeckCuts = Callable[[Mapping[int, Expr], Mapping[Body, Var], Point], list[Row]]

PATIENCE = 0.5
"""Seconds for a packing. One that takes longer is better left to the master."""

NEAR_NODES = 200

MOST_MISFITS = 20
"""Points that may pass with a route unpacked, before the tree is given up for one with those routes' decks."""


class _TooManyMisfits(Exception):
    pass


class Decks:
    """A route that does not pack is cut off if a cut can be found. If not, the point passes as a *misfit*.

    That is safe for the bound, since the solver's never passes a point that it took, and the point's plan is repaired.
    If the search then falls short, the misfits' routes get a variable for each deck and size, and it starts again.
    A no-good would have to fix every count both ways, as one more unit can mend a truck.
    """

    def __init__(self, master: CountingMaster, depot: Depot, run: Run, cuts: DeckCuts) -> None:
        self._master, self._depot, self._run, self._cuts = master, depot, run, cuts
        self._misfits: list[str] = []
        self._too_large: set[str] = set()
        master.model.lazy(self._separate)
        master.model.plans(decode=self._decode, encode=master.encode)

    def search(self, seconds: float, at_most: int | None = None) -> None:
        run, deadline = self._run, self._run.deadline.within(seconds)

        def undecided() -> bool:
            return not run.done and not deadline.expired and (at_most is None or run.bound <= at_most < run.objective)

        while undecided():
            self._misfits.clear()
            with suppress(_TooManyMisfits):
                run.search(self._master.model, time_limit=deadline.remaining, at_most=at_most)
            if not self._misfits or not undecided():
                return
            self._too_large |= {route for route in dict.fromkeys(self._misfits) if not self._master.spell_out(route)}

    def sketch(self, rows: Sequence[Row], seconds: float, objective: Expr | None = None) -> Plan | None:
        """The best plan that a short search finds among those that keep these rows. It is not offered."""
        model, found = copy.copy(self._master.model), []

        def collect(point: Point, witnesses: Any) -> None:
            if (plan := self._plan(point)) is not None:
                found.append((point[model.objective], -len(plan.trucks), plan))

        model.rows, model.decode = [*model.rows, *rows], collect
        model.objective = model.objective if objective is None else objective
        model.parameters = copy.deepcopy(model.parameters)
        model.tune(scip={"limits/gap": self._run.gap / 5})
        self._run.search(model, restricted=True, node_limit=NEAR_NODES, time_limit=seconds)
        return max(found, key=lambda entry: entry[:2])[2] if found else None

    def _separate(self, point: Point) -> list[Row]:
        master, units = self._master, self._master.allocation.read(point)
        failed = [route for route, trips in self._trips(point, units).items() if trips is None]
        rows = [row for route in failed for row in self._cuts(master.loaded[route], master.trucks[route], point)]
        if not rows:
            self._misfits += [route for route in failed if route not in self._too_large]
        return rows

    def _decode(self, point: Point, witnesses: Any) -> Plan | None:
        run, plan = self._run, self._plan(point)
        if len(self._misfits) > MOST_MISFITS:
            if plan is not None:
                run.offer(plan)
            raise _TooManyMisfits
        if plan is not None and len(plan.trucks) > len(run.plan.trucks):
            return plan if point[self._master.model.objective] > run.objective * (1 + 0.99 * run.gap) else None
        return plan

    def _plan(self, point: Point) -> Plan | None:
        units = self._master.allocation.read(point)
        trips: list[Trip] = []
        found = self._trips(point, units)
        for route, packed in (found | dict.fromkeys(self._depot.trim_to_credit(units))).items():
            trips += self._repaired(route, self._master.bodies(route, point), units) if packed is None else packed
        return self._depot.plan(units, trips) if self._depot.affordable(units) else None

    def _trips(self, point: Point, units: dict[int, int]) -> dict[str, list[Trip] | None]:
        """Each served route's trips, or None if no packing is known."""
        master = self._master
        sizes: dict[str, list[int]] = defaultdict(list)
        for position, count in units.items():
            order = self._depot.orders[position]
            sizes[order.route] += [order.size] * count
        found: dict[str, list[Trip] | None] = {}
        tasks = {}
        for route in self._depot.on_route:
            if (own := master.spelt_out(route, point)) is not None and all(trip.legal for trip in own):
                found[route] = own
            elif (bodies := master.bodies(route, point)) or sizes[route]:
                tasks[route] = bodies, _packing(sizes[route], bodies)
        verdicts = self._run.check((even_fill, exact_fill), (task for _, task in tasks.values()), patience=PATIENCE)
        for route, (bodies, task) in tasks.items():
            bins = verdicts[task].witness
            found[route] = None if bins is None else _unpacked(route, bodies, task, bins)
        return found

    def _repaired(self, route: str, bodies: Sequence[Body], units: dict[int, int]) -> list[Trip]:
        """Load truck after truck, the heaviest orders first. What finds no place is taken out of `units`."""
        waiting = Counter(
            {position: units.pop(position) for position in self._depot.on_route[route] if position in units}
        )
        trips = []
        for body in bodies:
            decks: list[Counter[int]] = [Counter() for _ in body.decks]
            aboard: Counter[int] = Counter()
            for deck, room in zip(decks, body.decks, strict=True):
                for position, count in (waiting - aboard).items():
                    size = self._depot.orders[position].size
                    if here := min(count, room // size):
                        deck[size] += here
                        aboard[position] += here
                        room -= here * size
            if (trip := Trip(route, body, decks)).legal:
                trips.append(trip)
                waiting -= aboard
                units.update({position: units.get(position, 0) + count for position, count in aboard.items()})
        return trips


def _packing(sizes: list[int], bodies: Sequence[Body]) -> Packing:
    fills = tuple((len(body.decks), body.least) for body in bodies)
    return Packing(tuple(sorted(sizes)), tuple(deck for body in bodies for deck in body.decks), fills=fills)


def _unpacked(route: str, bodies: Sequence[Body], task: Packing, bins: Sequence[int]) -> list[Trip]:
    decks: list[Counter[int]] = [Counter() for _ in task.capacities]
    for size, position in zip(task.sizes, bins, strict=True):
        decks[position][size] += 1
    groups = (group for group, _ in task.groups())
    return [Trip(route, body, decks[group.start : group.stop]) for body, group in zip(bodies, groups, strict=True)]
