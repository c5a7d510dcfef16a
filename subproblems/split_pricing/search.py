"""Searches one knapsack for routes of negative reduced cost, in ever finer cells of load and from either end in turn.

Each search bounds the completions of the next one's labels, so that the fine ones see few.
"""

import os, time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from subproblems.route_pricing.graph import Integers
from subproblems.route_pricing.routes import Floats
from subproblems.route_splits import Stops
from subproblems.split_pricing.graph import LOAD_BITS, Graph, Labels, Pallets, Subsets, WorkSpace

Passes = Sequence[tuple[int, bool]]

STEPS = 1_000_000_000
T = {}


class Path(NamedTuple):
    """A route's reduced cost, its stops in their order of delivery, and the bits of each one's pallets."""

    cost: float
    stops: Stops
    pallets: tuple[int, ...]


def searches(
    graph: Graph, pallets: Pallets, space: WorkSpace, passes: Passes, threshold: float
) -> Iterator[list[Path]]:
    """For each number of bits, the best paths below the threshold, from the best. It ends if labels run out.

    `graph` begins at the cabin, and so at a route's last stop.
    """
    from subproblems.split_pricing.labelling_kernel import Search, label
    from subproblems.split_pricing.subset_kernel import list_subsets

    nodes, slots = len(graph.arcs), len(pallets.factors)
    needed = np.ones((slots + 1, nodes), dtype=bool)
    for turn, (bits, relaxed) in enumerate(passes):
        t0=time.time()
        labels, opposite, backward = space.labels[turn % 2], space.labels[1 - turn % 2], turn % 2 == 1
        search = Search(LOAD_BITS - bits, relaxed, threshold, turn > 0, STEPS)
        subsets = space.subsets
        if not list_subsets(pallets, needed, subsets, space.fronts, search.shift, relaxed):
            return
        t1=time.time()
        own = graph.reversed() if backward else graph
        subsets = _from_the_door(subsets, slots) if backward else subsets
        complete, costs, ends = label(own, subsets, labels, opposite, space.table, space.cheapest, search)
        if os.environ.get("VX") and relaxed and len(passes)>2: print("X",bits,complete,round(time.time()-t1,1),labels.spans.max()//1000,round(min(0,costs.min())),end=";\n"[bits==3])
        if not complete:
            return
        spans = labels.spans[1, slots::-1] if backward else labels.spans[0, : slots + 1]
        needed = spans[..., 1] > spans[..., 0]
        rec=T.setdefault((relaxed,'l',bits),[0,0]); rec[0]+=1; rec[1]+=time.time()-t1
        rec=T.setdefault((relaxed,'s',bits),[0,0]); rec[0]+=1; rec[1]+=t1-t0
        yield _paths(subsets, labels, costs, ends, backward)


def _from_the_door(subsets: Subsets, slots: int) -> Subsets:
    counts = np.arange(subsets.spans.shape[2])
    first = np.clip(slots - np.arange(slots)[:, None] - counts, 0, slots - 1)
    return subsets._replace(spans=np.ascontiguousarray(subsets.spans[:, first, counts]))


def _paths(subsets: Subsets, labels: Labels, costs: Floats, ends: Integers, backward: bool) -> list[Path]:
    """The best path for each customer at its end, then the second best, and so on."""
    from subproblems.split_pricing.labelling_kernel import trace

    ranks = costs.argsort(axis=0, kind="stable").argsort(axis=0, kind="stable")
    places = np.flatnonzero(np.isfinite(costs))
    places = places[np.lexsort((costs.flat[places], ranks.flat[places]))][: max(PER_ROUND, costs.shape[1])]
    stops, pallets = (np.zeros((len(places), len(costs)), dtype=np.int64) for _ in range(2))
    trace(subsets, labels, ends.flat[places], stops, pallets)
    step = -1 if backward else 1
    return sorted(
        Path(cost, tuple(filter(None, nodes))[::step], tuple(filter(None, bits))[::step])
        for cost, nodes, bits in zip(costs.flat[places].tolist(), stops.tolist(), pallets.tolist(), strict=True)
    )
PER_ROUND = int(os.environ.get("PR", 60))
