"""Distance matrices, with the depot first, from row to column."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from decomp.problems.places import Place

Matrix = NDArray[np.float64]

EARTH_RADIUS = 6371.0088
"""The mean radius, in kilometres."""


def euclidean(places: Sequence[Place], *, rounded: bool) -> Matrix:
    x, y = np.array(places, dtype=float).T
    exact: Matrix = np.hypot(x[:, None] - x, y[:, None] - y)
    return np.floor(exact + 0.5) if rounded else exact  # halves go up, as in TSPLIB


def great_circle(places: Sequence[Place]) -> Matrix:
    """Kilometres between places given as (longitude, latitude)."""
    east, north = np.radians(np.array(places, dtype=float)).T
    across = np.outer(np.cos(north), np.cos(north)) * np.sin(abs(east[:, None] - east) / 2) ** 2
    haversine = np.sin(abs(north[:, None] - north) / 2) ** 2 + across
    distances: Matrix = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return distances


def tour_length(distances: Matrix, stops: Sequence[int]) -> float:
    """From the depot along the stops and back."""
    return float(sum(distances[origin, target] for origin, target in pairwise((0, *stops, 0))))
