"""Heuristics under missing roads and a limited fleet: they pay a penalty, and offer only plans without one."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import Any

import numpy as np

from decomp import Deadline, Run
from decomp.problems.distances import Matrix, tour_length
from subproblems.route_splits import Stops

REPAIR_STEPS = 1000
"""Steps of annealing for each customer, in the first attempt to repair routes."""
CUSTOMERS_PER_ATTEMPT, ATTEMPTS = 10, 8
"""A small instance gets few attempts: it may have no plan, which the exact method proves at once."""


def repair(run: Run, customers: int, annealed: Callable[[int, int, Deadline], Iterator[Any]]) -> None:
    """Offer the first plan that annealing finds, given steps, a seed and a deadline. Each attempt takes more steps."""
    deadline = run.deadline.within(0.5 * run.deadline.remaining)
    for attempt in range(min(1 + customers // CUSTOMERS_PER_ATTEMPT, ATTEMPTS)):
        if deadline.expired:
            return
        steps = REPAIR_STEPS * customers * (1 + attempt)
        if (plan := next(annealed(steps, run.seed + 1000 * attempt, deadline), None)) is not None:
            run.offer(plan)
            return


def penalised(distances: Matrix, legs: int, *, per_truck: bool = False) -> Matrix:
    """A missing road costs more than a plan of so many legs, and with `per_truck` each truck does too."""
    penalty = legs * float(distances[np.isfinite(distances)].max()) + 1
    costs = np.where(np.isfinite(distances), distances, 2 * penalty)
    if per_truck:
        costs[0, 1:] += penalty / 2
        costs[1:, 0] += penalty / 2
    return costs


def drivable(distances: Matrix, routes: Collection[Stops], vehicles: int | None = None) -> bool:
    """Whether each leg has a road, and the fleet suffices."""
    fits = vehicles is None or len(routes) <= vehicles
    return fits and all(math.isfinite(tour_length(distances, stops)) for stops in routes)
