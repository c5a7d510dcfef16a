"""Rounds the LP of the route master with splits, a few routes at a time, and anneals what comes of it."""

import itertools, os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from decomp import Deadline, Run
from master.pallet_routing.annealing import anneal_from, offer
from master.pallet_routing.trips import Day, plan_of
from master.routing.annealing import Haul
from subproblems.effort import Effort, Exhausted
from subproblems.fleet_loading.orders import Trip
from subproblems.split_pricing.columns import Deliveries, OtherPallets, Taken
from subproblems.split_pricing.rows import DeliveryRows

STEP = float(os.environ.get("DS",8))
"""A step takes at most one in so many of the routes that are left, besides those that are nearly whole."""
HALF, NEARLY_WHOLE = 0.5, 0.95
WARMTH = float(os.environ.get("PH",.06))
ANNEALING_SHARE = float(os.environ.get("AS",.4))
"""Of the time that is left."""


class Diving:
    """Annealing gets up to `steps`. A dive is cut short once the `deadline` has passed."""

    def __init__(self, day: Day, run: Run, rows: DeliveryRows, steps: int, deadline: Deadline) -> None:
        self._day, self._run, self._rows = day, run, rows
        self._steps, self._deadline = steps, deadline
        self._seeds = itertools.count(100 * run.seed)

    def __call__(self, amounts: Mapping[Any, float], decisions: Sequence[Any]) -> list[Taken | OtherPallets]:
        taken = [decision.route for decision in decisions if isinstance(decision, Taken)]
        ranked = sorted(amounts, key=lambda route: (-round(amounts[route], 2), -route.cost))
        most = 1 + int((sum(amounts.values()) - len(taken)) / STEP)
        others, fresh = OtherPallets(taken), list[Any]()
        ranked = [route for route in ranked if route not in others.routes and _elementary(route.content)]
        for route in ranked:
            if fresh and amounts[route] < (HALF if len(fresh) < most else NEARLY_WHOLE) and not self._deadline.expired:
                break
            if others.allows(route) and self._loaded(self._haul(route.content)) is not None:
                fresh.append(route)
                others = OtherPallets(taken + fresh)
        fresh = fresh or ranked[:1]  # annealing may mend a load that does not stand
        others = OtherPallets(taken + fresh)
        if fresh and len(others.used) < len(self._rows.weights) and not self._deadline.expired:
            return [*map(Taken, fresh), others]
        self._finish([route.content for route in others.routes], others.used)
        return []

    def _haul(self, route: Deliveries) -> Haul:
        return Haul(route.stops, self._rows.cargo(route))

    def _loaded(self, haul: Haul) -> Trip | None:
        with suppress(Exhausted):
            return self._day.orders.trip(haul.stops, haul.cargo, Effort(self._run.deadline, 500))
        return None

    def _finish(self, routes: list[Deliveries], used: set[int]) -> None:
        day, run, rows = self._day, self._run, self._rows
        hauls = [self._haul(route) for route in routes]
        left = ((int(rows.owners[p]), float(rows.weights[p])) for p in range(len(rows.weights)) if p not in used)
        for stop, weight in left:
            joins = hauls and hauls[-1].stops == (stop,) and day.bays[0].takes((*hauls[-1].cargo, (weight,)))
            hauls.append(Haul((stop,), ((*(hauls.pop().cargo[0] if joins else ()), weight),)))
        if len(trips := list(filter(None, map(self._loaded, hauls)))) == len(hauls):
            offer(day, run, trips)
        t=run.deadline.elapsed
        if not run.done:
            deadline = run.deadline.within(ANNEALING_SHARE * run.deadline.remaining)
            anneal_from(day, run, hauls, self._steps, next(self._seeds), deadline, WARMTH)
        if os.environ.get("V"): print("dive",round(sum(__import__('decomp.problems.distances',fromlist=['x']).tour_length(rows.costs,h.stops) for h in hauls)),len(hauls),run.objective,run.bound,round(t,1),round(run.deadline.elapsed,1),end=" | ")


def _elementary(route: Deliveries) -> bool:
    return len(set(route.stops)) == len(route.stops)
