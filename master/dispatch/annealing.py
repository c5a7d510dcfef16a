"""Ruin and recreate under simulated annealing: the source of `auto`'s plans.

Orders are inserted by their gauges alone. Floors are only laid out for a plan that would be accepted. An order may stay
behind for a fine, which rises while any does and else falls: that leads across to plans with other trips.
"""

import math
import random
from collections.abc import Iterator, Mapping, Sequence

from decomp import Deadline
from master.dispatch.gauges import Gauges
from master.dispatch.line import Body, Line, Trip
from master.dispatch.loads import Load, Loads

Draft = tuple[int, int, Sequence[int]]
"""A trip's pool, its day, and orders that may not all fit."""

HOT, COLD = 0.08, 0.008
"""Temperatures, in trips' costs."""

FIRST_FINE, LEAST_FINE, MOST_FINE = 2, 0.5, 1e18
"""For a whole trip's load, in trips' costs."""


class Annealing:
    def __init__(self, line: Line, gauges: Mapping[Body, Gauges], seed: int, deadline: Deadline) -> None:
        self.line, self.deadline = line, deadline
        self.loads = Loads(line, gauges, deadline)
        self._draw = random.Random(seed)
        worst = max(line.earliness(order, line.windows[order][0]) for order in line.orders)
        self._scale = next((pool.cost for pool in line.pools if pool.cost), worst or 1)
        self._bulk = [0.1 + self.loads.share(line.pools_for[order][0], order) for order in line.orders]
        self._most_trips = math.inf

    def improvements(self, drafts: Sequence[Draft], steps: int, *, more_trips: bool = True) -> Iterator[list[Trip]]:
        """Ever cheaper plans, from as much of the drafts as fits. Without `more_trips`, none has more than they do."""
        self._most_trips = math.inf if more_trips else len(drafts)
        fine, best = FIRST_FINE * self._scale, math.inf
        current, missing = self._start(drafts, fine if drafts else math.inf)
        cost = self._cost(current)
        for step in range(steps + 1):
            if not missing and cost < best - 1e-9:
                best = cost
                yield [self.loads.trip(load) for load in current]
            self.deadline.check()
            fine = (
                min(fine * 1.002, MOST_FINE * self._scale) if missing else max(fine / 1.004, LEAST_FINE * self._scale)
            )
            trial = list(current)
            removed = self._ruin(trial)
            left = self._recreate(trial, removed + missing, fine)
            trial = self._settled(trial, current)
            new = self._cost(trial)
            fines = fine * (sum([self._bulk[order] for order in left]) - sum([self._bulk[order] for order in missing]))
            heat = self._scale * HOT * (COLD / HOT) ** (step / max(1, steps))
            if new + fines < cost - heat * math.log(1 - self._draw.random()) and all(map(self.loads.fits, trial)):
                current, missing, cost = trial, left, new

    def _start(self, drafts: Sequence[Draft], fine: float) -> tuple[list[Load], list[int]]:
        self.loads.forget()
        current: list[Load] = []
        for pool, day, orders in drafts:
            if self._free(current, pool, day):
                current.append(self.loads.filled(pool, day, orders))
        sent = {order for load in current for order in load.orders}
        missing = self._recreate(current, [order for order in self.line.orders if order not in sent], fine, sure=True)
        return [load for load in current if load.orders], missing

    def _cost(self, loads: list[Load]) -> float:
        return sum([load.cost for load in loads]) + self.line.splitting(loads)

    def _free(self, trial: list[Load], pool: int, day: int) -> bool:
        return not self.line.in_the_way([load.day for load in trial if load.pool == pool], pool, day)

    def _ruin(self, trial: list[Load]) -> list[int]:
        """Takes orders off a few trips of nearby days, and gives them. At times it also opens, moves or cancels one."""
        draw = self._draw.random
        removed: list[int] = []
        if not trial:
            return removed
        centre, reach = self._draw.choice(trial).day, 1 + 3 * draw()
        near = sorted(range(len(trial)), key=lambda at: abs(trial[at].day - centre) + reach * draw())
        for at in near[: 2 + int(draw() * 3)]:
            share, old = 0.2 + 0.8 * draw(), trial[at]
            kept: list[int] = []
            for order in old.orders:
                (removed if draw() < share else kept).append(order)
            trial[at] = self.loads.of(old.pool, old.day, kept)
        change, free = draw(), self._most_trips == math.inf
        if change < (0.17 if free else 0.07):
            removed += self._reschedule(trial, trial.pop(near[0]))
        elif free and change < 0.2:
            removed += self._reschedule(trial, self.loads.of(trial[near[0]].pool, centre, ()))
        elif free and change < 0.25:
            removed += trial.pop(near[0]).orders
        return removed

    def _reschedule(self, trial: list[Load], old: Load) -> list[int]:
        """Adds a trip with a random pool, a day earlier or later at most. Trips in its way get its old pool, or go."""
        line, draw = self.line, self._draw.random
        removed: list[int] = []
        pool = old.pool if draw() < 0.3 else int(draw() * draw() * len(line.pools))
        if not line.pools[pool].size_on(day := old.day + int(draw() * 3) - 1):
            return list(old.orders)
        while days := line.in_the_way([load.day for load in trial if load.pool == pool], pool, day):
            trial.remove(rival := self._draw.choice([load for load in trial if load.pool == pool and load.day in days]))
            if old.pool != pool and self._free(trial, old.pool, rival.day):
                removed += self._move(trial, rival, old.pool, rival.day)
            else:
                removed += rival.orders
        return removed + self._move(trial, old, pool, day)

    def _move(self, trial: list[Load], load: Load, pool: int, day: int) -> list[int]:
        """Adds the trip with another pool or day, and gives the orders that it then leaves behind."""
        trial.append(moved := self.loads.filled(pool, day, load.orders, sure=False))
        return [order for order in load.orders if not moved.mask >> order & 1]

    def _recreate(self, trial: list[Load], orders: list[int], fine: float, sure: bool = False) -> list[int]:
        """Inserts each order where it costs least, and gives those that stay behind. If `sure`, floors are laid out."""
        line, loads, draw, missing = self.line, self.loads, self._draw.random, []
        if (rule := draw()) < 0.6:
            orders.sort(key=lambda order: -self._bulk[order] * (1 + 0.6 * draw()))
        elif rule < 0.85:
            orders.sort(key=lambda order: len(line.windows[order]) + 2 * draw())
        else:
            self._draw.shuffle(orders)
        noise = self._scale * 0.15 * draw() ** 2
        hope = 1 if draw() < 0.8 else 8  # that later orders will share a new trip's cost
        for order in orders:
            window, least, chosen = line.windows[order], fine * self._bulk[order], None
            splitting = line.added_splitting(trial, order) if line.groups_of[order] else None
            for at, load in enumerate(trial):
                if load.day in window and loads.may_join(load, order):
                    cost = line.earliness(order, load.day) + noise * draw()
                    if cost < least and splitting:
                        cost += splitting(load.day, load.orders)
                    if cost < least and (not sure or loads.fits(loads.joined(load, order))):
                        least, chosen = cost, at
            least *= hope if chosen is None else 1
            may_open = len(trial) < self._most_trips and least > line.pools[line.pools_for[order][0]].cost
            if may_open and (new := line.cheapest_trip(trial, order)) and new[0] < least:
                trial.append(loads.of(new[1], new[2], (order,)))
            elif chosen is not None:
                trial[chosen] = loads.joined(trial[chosen], order)
            else:
                missing.append(order)
        return missing

    def _settled(self, trial: list[Load], current: list[Load]) -> list[Load]:
        """Drops the empty trips, and lets each changed one leave later or take a cheaper vehicle."""
        line, trial, unchanged = self.line, [load for load in trial if load.orders], set(map(id, current))
        for at, load in enumerate(trial):
            if id(load) in unchanged:
                continue
            last, price = min([line.windows[order][-1] for order in load.orders]), line.pools[load.pool].cost
            for pool, fleet in enumerate(line.pools):
                if fleet.cost > price or (fleet.cost == price and last == load.day):
                    break
                for day in {last, load.day} if fleet.cost < price else (last,):
                    if self._free(trial[:at] + trial[at + 1 :], pool, day):
                        moved = self.loads.filled(pool, day, load.orders, sure=False)
                        if moved.mask == load.mask and moved.cost < trial[at].cost:
                            trial[at] = moved
        return trial
