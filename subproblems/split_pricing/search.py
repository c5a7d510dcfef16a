"""Searches one knapsack for routes of negative reduced cost, in ever finer cells of load and from either end in turn.

Each search bounds the completions of the next one's labels, so that the fine ones see few.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from decomp import Deadline
from subproblems.route_pricing.graph import Integers
from subproblems.route_pricing.pricer import NEGATIVE
from subproblems.route_pricing.routes import Floats
from subproblems.route_splits import Stops
from subproblems.split_pricing.graph import LOAD_BITS, Graph, Labels, Pallets, Subsets, WorkSpace

STEPS = 500_000_000
"""The candidates that one search may try."""
PATHS = 60
"""A search gives so many, or one for each customer."""


class Pass(NamedTuple):
    """How many `bits` of a load make its cell. Only a `relaxed` search gives a bound."""

    bits: int
    relaxed: bool


class Path(NamedTuple):
    """A route's reduced cost, its stops in their order of delivery, and the bits of each one's pallets."""

    cost: float
    stops: Stops
    pallets: tuple[int, ...]


def searches(
    graph: Graph, pallets: Pallets, space: WorkSpace, passes: Sequence[Pass], deadline: Deadline
) -> Iterator[list[Path]]:
    """For each pass, the best paths of negative cost, from the best. It ends once there are none, or labels run out.

    `graph` begins at the cabin, and so at a route's last stop.
    """
    from subproblems.split_pricing.labelling_kernel import Search, label
    from subproblems.split_pricing.subset_kernel import list_subsets

    nodes, slots = len(graph.arcs), len(pallets.factors)
    needed = np.ones((slots + 1, nodes), dtype=bool)
    for turn, (bits, relaxed) in enumerate(passes):
        deadline.check()
        labels, opposite, backward = space.labels[turn % 2], space.labels[1 - turn % 2], turn % 2 == 1
        search = Search(LOAD_BITS - bits, relaxed, NEGATIVE, turn > 0, STEPS)
        subsets = space.subsets
        if not list_subsets(pallets, needed, subsets, space.fronts, search.shift, relaxed):
            return
        own = graph.reversed() if backward else graph
        subsets = _from_the_door(subsets, slots) if backward else subsets
        complete, costs, ends = label(own, subsets, labels, opposite, space.table, space.cheapest, search)
        if not complete:
            return
        spans = labels.spans[1, slots::-1] if backward else labels.spans[0, : slots + 1]
        needed = spans[..., 1] > spans[..., 0]
        yield (paths := _paths(subsets, labels, costs, ends, backward))
        if not paths:
            return


def _from_the_door(subsets: Subsets, slots: int) -> Subsets:
    counts = np.arange(subsets.spans.shape[2])
    first = np.clip(slots - np.arange(slots)[:, None] - counts, 0, slots - 1)
    return subsets._replace(spans=np.ascontiguousarray(subsets.spans[:, first, counts]))


def _paths(subsets: Subsets, labels: Labels, costs: Floats, ends: Integers, backward: bool) -> list[Path]:
    """The best path for each customer at its end, then the second best, and so on."""
    from subproblems.split_pricing.labelling_kernel import trace

    ranks = costs.argsort(axis=0, kind="stable").argsort(axis=0, kind="stable")
    places = np.flatnonzero(np.isfinite(costs))
    places = places[np.lexsort((costs.flat[places], ranks.flat[places]))][: max(PATHS, costs.shape[1])]
    stops, pallets = (np.zeros((len(places), len(costs)), dtype=np.int64) for _ in range(2))
    trace(subsets, labels, ends.flat[places], stops, pallets)
    step = -1 if backward else 1
    return sorted(
        Path(cost, tuple(filter(None, nodes))[::step], tuple(filter(None, bits))[::step])
        for cost, nodes, bits in zip(costs.flat[places].tolist(), stops.tolist(), pallets.tolist(), strict=True)
    )
