"""Rounds the LP of the route master with splits, a few routes at a time, and anneals what comes of it."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from decomp import Deadline, Run
from master.pallet_routing.annealing import anneal_from, load, offer
from master.pallet_routing.trips import Day
from master.routing.annealing import Haul
from subproblems.fleet_loading.orders import Trip
from subproblems.split_pricing.columns import Deliveries, OtherPallets, Taken
from subproblems.split_pricing.rows import DeliveryRows

STEP = 8
"""A step takes at most one in so many of the routes that are left, besides those that are nearly whole."""
HALF, NEARLY_WHOLE = 0.5, 0.95
DIVED, ROUNDED = 0.06, 0.4
"""The scale of annealing's first temperature after a dive, and after rounding the first LP at once."""
ANNEALING_SHARE = 0.45
"""Of the time that is left."""


class Diving:
    """Annealing gets up to `steps`. Once the `deadline` has passed, a dive rounds all that is left at once."""

    def __init__(self, day: Day, run: Run, rows: DeliveryRows, steps: int, deadline: Deadline) -> None:
        self._day, self._run, self._rows = day, run, rows
        self._steps, self._deadline = steps, deadline
        self._seeds = itertools.count(100 * run.seed)

    def __call__(self, amounts: Mapping[Any, float], decisions: Sequence[Any]) -> list[Taken | OtherPallets]:
        taken = [decision.route for decision in decisions if isinstance(decision, Taken)]
        ranked = sorted(
            (route for route in amounts if route not in taken), key=lambda r: (-round(amounts[r], 2), -r.cost)
        )
        if not self._deadline.expired and (fresh := self._next(ranked, amounts)):
            return [*map(Taken, fresh), OtherPallets(taken + fresh)]
        day, run, hauls = self._day, self._run, self._rounded([route.content for route in taken + ranked])
        if len(trips := list(filter(None, map(self._loaded, hauls)))) == len(hauls):
            offer(day, run, trips)
        if not run.done:
            deadline = run.deadline.within(ANNEALING_SHARE * run.deadline.remaining)
            anneal_from(day, run, hauls, self._steps, next(self._seeds), deadline, DIVED if taken else ROUNDED)
        return []

    def _next(self, ranked: Sequence[Any], amounts: Mapping[Any, float]) -> list[Any]:
        """The routes to take: their loads stand, and they share no pallet. Else one that annealing may mend."""
        elementary = [route for route in ranked if len(set(route.content.stops)) == len(route.content.stops)]
        fresh, used, most = list[Any](), set[int](), 1 + int(sum(amounts[route] for route in ranked) / STEP)
        for route in elementary:
            own = route.content
            if fresh and amounts[route] < (HALF if len(fresh) < most else NEARLY_WHOLE):
                break
            if used.isdisjoint(own.pallets) and self._loaded(Haul(own.stops, self._rows.cargo(own))) is not None:
                fresh.append(route)
                used.update(own.pallets)
        return fresh or elementary[:1]

    def _rounded(self, routes: Sequence[Deliveries]) -> list[Haul]:
        """Each route in turn gets the free pallets that are most like its own, unless too many are gone.

        The rest go on trucks with one stop.
        """
        bay, free, hauls = self._day.bays[0], [list(pool) for pool in self._day.orders.pools], []
        for route in routes:
            loads, room = dict[int, list[float]](), bay.max_weight
            available = sum(min(n, len(free[stop])) for stop, n in zip(route.stops, route.counts, strict=True))
            if available < HALF * len(route.pallets):
                continue
            for stop, weights in zip(route.stops, self._rows.cargo(route), strict=True):
                for wanted in weights:
                    if free[stop] and (weight := _nearest(free[stop], wanted)) <= room:
                        free[stop].remove(weight)
                        loads.setdefault(stop, []).append(weight)
                        room -= weight
            hauls += [Haul(tuple(loads), tuple(map(tuple, loads.values())))] if loads else []
        for stop, left in enumerate(free):
            while left:
                count = max((n for n in range(1, len(left) + 1) if bay.takes((tuple(left[:n]),))), default=1)
                hauls.append(Haul((stop,), (tuple(left[:count]),)))
                del left[:count]
        return hauls

    def _loaded(self, haul: Haul) -> Trip | None:
        return load(self._day, haul, self._run.deadline)


def _nearest(weights: Sequence[float], wanted: float) -> float:
    return min(weights, key=lambda weight: abs(weight - wanted))
