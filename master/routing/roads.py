"""Heuristics under missing roads, windows and a limited fleet: they pay a penalty, and offer only plans without one."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from decomp import Deadline, Run
from decomp.problems.distances import Matrix

REPAIR_STEPS = 1000
"""Steps of annealing for each customer, in the first attempt to repair routes."""
CUSTOMERS_PER_ATTEMPT, ATTEMPTS = 10, 8
"""A small instance gets few attempts: it may have no plan, which the exact method proves at once."""

Shortage = dict[int, int]
"""The trucks of each type that a plan needs beyond the fleet."""


def repair(
    run: Run,
    customers: int,
    shortage: Shortage,
    annealed: Callable[[int, int, Deadline], Iterator[tuple[Any, Shortage]]],
) -> Shortage:
    """Offer the first plan that annealing finds, given steps, a seed and a deadline. Each attempt takes more steps.

    Without one, return the least shortage of a plan that keeps all other rules: the given one, or one found.
    """
    deadline = run.deadline.within(0.5 * run.deadline.remaining)
    for attempt in range(min(1 + customers // CUSTOMERS_PER_ATTEMPT, ATTEMPTS)):
        if deadline.expired:
            break
        for plan, missing in annealed(REPAIR_STEPS * customers * (1 + attempt), run.seed + 1000 * attempt, deadline):
            if not missing:
                run.offer(plan)
                return {}
            shortage = min(shortage or missing, missing, key=lambda trucks: sum(trucks.values()))
    return shortage


def penalised(distances: Matrix, legs: int) -> Matrix:
    """A missing road is longer than a plan of so many legs."""
    roads = np.isfinite(distances)
    return np.where(roads, distances, 2 * (legs * float(distances[roads].max()) + 1))
