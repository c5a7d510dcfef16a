"""For each body, a few sums over a load that must stay within limits: weight, area, and areas that count waste."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp import Deadline
from master.dispatch.line import Body, Line
from subproblems.floor_packing.bounds import measures

SAMPLES = 1000
MOST_GAUGES = 48
LEAST_CANDIDATES = 200
WORK = 1_000_000
"""Orders times candidates, for all bodies together."""


class Gauge(NamedTuple):
    """On one trip, the values of the orders add up to no more than the limit. Orders without a value count 0."""

    values: dict[int, int]
    limit: int


class Gauges:
    """A body's gauges, over the `orders` that it can carry. `sharpest` are a few, and begin with `weight` and area."""

    def __init__(self, line: Line, body: Body, most: int) -> None:
        self.orders = orders = sorted(set().union(*(pool.takes for pool in line.pools if pool.body == body)))
        self.weight = Gauge({order: line.weights[order] for order in orders}, body.max_weight)
        found = [([line.areas[order] for order in orders], body.width * body.length)]
        if most >= LEAST_CANDIDATES:
            shapes = [line.pieces[order].shapes(body.width, body.length) for order in orders]
            found += itertools.islice(measures(body.width, body.length, shapes), 1, most)
        self._found = found
        self.shares = np.array([[value / limit for value in values] for values, limit in found]).T
        self.sharpest = [self.weight, *map(self.numbered, _sharpest(self.shares))]

    def numbered(self, column: int) -> Gauge:
        """The gauge of a column of `shares`, which has each order's value over the limit."""
        values, limit = self._found[column]
        return Gauge(dict(zip(self.orders, values, strict=True)), limit)

    def add(self, gauge: Gauge) -> None:
        self._found.append((values := [gauge.values.get(order, 0) for order in self.orders], gauge.limit))
        self.shares = np.column_stack([self.shares, np.array(values) / gauge.limit])


def gauges_of(line: Line, deadline: Deadline) -> dict[Body, Gauges]:
    bodies, gauges = dict.fromkeys(pool.body for pool in line.pools), {}
    for body in bodies:
        deadline.check()
        gauges[body] = Gauges(line, body, WORK // (len(line.orders) * len(bodies)))
    return gauges


def _sharpest(shares: NDArray[np.float64]) -> list[int]:
    """Area, and then each time the gauge that refutes the most of some random loads that the chosen ones let pass."""
    if min(shares.shape) <= 1:
        return [0]
    loads = np.zeros((SAMPLES, shares.shape[1]))
    for picks in np.argsort(np.random.default_rng(0).random((SAMPLES, len(shares))), axis=1).T[:24]:
        fitting = loads[:, 0] + shares[picks, 0] <= 1
        loads[fitting] += shares[picks[fitting]]
    refuted, chosen = loads > 1 + 1e-9, [0]
    while len(chosen) < MOST_GAUGES and (counts := refuted.sum(axis=0)).any():
        chosen.append(int(counts.argmax()))
        refuted = refuted[~refuted[:, chosen[-1]]]
    return chosen
