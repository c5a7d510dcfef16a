"""Heuristics under missing roads and a limited fleet: they pay a penalty, and offer only plans without one."""

import math
from collections.abc import Collection

import numpy as np

from decomp.problems.distances import Matrix, tour_length
from subproblems.route_splits import Stops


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
