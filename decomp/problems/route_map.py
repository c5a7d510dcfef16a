"""Shows routes to people: on a map, and in figures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from decomp.problems.distances import Matrix
from decomp.problems.pictures import shortened
from decomp.problems.places import Place

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_LABELS = 40


def split_routes(routes: Sequence[Sequence[Hashable]]) -> int:
    """How many routes serve a customer that another route serves too."""
    visits = Counter(stop for stops in routes for stop in stops)
    return sum(any(visits[stop] > 1 for stop in stops) for stops in routes)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def route_colour(index: int) -> str:
    return f"C{index % 10}"


def sketched_places(distances: Matrix) -> list[Place]:
    """Places whose distances resemble the matrix, for an instance without coordinates (classical scaling)."""
    if np.isinf(distances).any():
        from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

        distances = shortest_path(csgraph_from_dense(distances, null_value=np.inf))
    squares = ((distances + distances.T) / 2) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    axes = vectors[:, ::-1] * np.sqrt(np.maximum(values[::-1], 0))
    return [(float(row[0]), float(row[1]) if len(row) > 1 else 0.0) for row in axes]


def draw_routes(
    axes: Axes, places: Sequence[Place], names: Sequence[str], routes: Sequence[Sequence[int]], colours: Any = "white"
) -> None:
    """Node 0 is the depot. An arrow on each leg shows the direction; `colours` fill the customers."""
    from matplotlib.collections import LineCollection

    points = np.array(places, dtype=float)
    few = len(points) <= MAX_LABELS and len(routes) <= MAX_LABELS
    paths, tints = [points[[0, *stops, 0]] for stops in routes], [route_colour(index) for index in range(len(routes))]
    axes.add_collection(LineCollection([path[1:-1] for path in paths], colors=tints, linewidths=1.8 if few else 1.1))
    spokes = [path[[-2, 0, 1]] for path in paths]
    axes.add_collection(LineCollection(spokes, colors=tints, linewidths=1.2 if few else 0.15))
    for index, (path, colour) in enumerate(zip(paths, tints, strict=True)):
        for origin, target in pairwise(path) if few else ():
            tip = origin + (0.4 + 0.06 * (index % 5)) * (target - origin)
            style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", tuple(tip), tuple(tip - 0.01 * (target - origin)), arrowprops=style)
    x, y = points.T
    axes.scatter(x[1:], y[1:], c=colours, s=90 if few else 14, edgecolors="#333333", linewidths=0.8, zorder=3)
    axes.scatter(x[0], y[0], marker="s", color="black", s=80, zorder=3)
    for name, place in list(zip(names, places, strict=True))[: None if few else 1]:
        axes.annotate(shortened(name), place, xytext=(6, 6), textcoords="offset points", fontsize=9, zorder=4)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    axes.set_axis_off()
