"""Turns the master's points into plans, by annealing from the trips that they schedule."""

from collections import Counter
from collections.abc import Mapping, Sequence

from decomp import Point, Run
from master.dispatch.annealing import Annealing, Draft
from master.dispatch.gauges import Gauges
from master.dispatch.line import Body, Line
from master.dispatch.schedule import Hold

MANY_ORDERS = 100
"""Annealing is slow to build a plan for more, so it starts from the greedy one."""

STEPS_PER_LP = 0.07
"""For each order. Annealing then takes about a third of a long search."""


class Scout:
    """Its work is counted in steps, so that a run repeats."""

    def __init__(self, line: Line, gauges: Mapping[Body, Gauges], run: Run) -> None:
        self._line, self._run = line, run
        self.annealing = Annealing(line, gauges, run.seed, run.deadline)
        self.steps = min(len(line.orders) ** 2 * 2 // 5, 200_000 // len(line.orders))
        self._credit = 0.0
        self._tried: Counter[tuple[int, ...]] = Counter()

    def start(self) -> None:
        orders = len(self._line.orders)
        if orders > MANY_ORDERS and self._run.plan is not None:
            self.polish()
        else:
            self._anneal([], min(orders**4 // 1500, 600_000 // orders))

    def polish(self) -> None:
        """Anneal from the best plan."""
        trips = [] if self._run.plan is None else self._line.trips(self._run.plan)
        for trip in trips:
            self.annealing.loads.learn(trip)
        self._anneal([trip[:3] for trip in trips], self.steps)

    def follow(self, holds: Sequence[Hold], point: Point, steps: int) -> None:
        """Anneal from a point whose numbers of trips are whole."""
        drafts: list[Draft] = []
        for hold in holds:
            orders = [order for order, var in hold.takes.items() if point[var] > 0.5]
            shares = {pool: point[var] for pool, var in hold.trips.items()}
            for _ in range(round(point[hold.count])):
                pool = max(shares, key=shares.__getitem__)
                shares[pool] -= 1
                drafts.append((pool, hold.day, taken := self.annealing.loads.filled(pool, hold.day, orders).orders))
                orders = [order for order in orders if order not in taken]
        self._anneal(drafts, steps, more_trips=False)

    def visit(self, holds: Sequence[Hold], point: Point) -> None:
        """At an LP optimum: earn some steps, and spend them once there are enough. A new schedule needs the fewest."""
        self._credit += STEPS_PER_LP * len(self._line.orders)
        if self._credit < 0:
            return
        counts = [point[hold.count] for hold in holds]
        schedule = tuple(round(count) for count in counts)
        whole = all(abs(count - round(count)) < 0.01 for count in counts)
        if whole and self._credit >= min(self._tried[schedule], 4) * self.steps / 3:
            self._tried[schedule] += 1
            self._credit -= self.steps
            self.follow(holds, point, self.steps)
        elif self._credit > 2 * self.steps:
            self._credit -= self.steps
            self.polish()

    def _anneal(self, drafts: Sequence[Draft], steps: int, more_trips: bool = True) -> None:
        line, run = self._line, self._run
        if run.done:
            return
        for trips in self.annealing.improvements(drafts, steps, more_trips=more_trips):
            if line.cost(trips) < run.objective:
                run.offer(line.plan(trips))
            if run.done:
                return
