"""Packings without proofs: George and Robinson's walls, and a search over blocks."""

import numpy as np

import decomp
from decomp import Deadline, Verdict
from decomp.problems.boxes.hold import Hold, Spot
from decomp.problems.boxes.walls import wall_builder
from subproblems.box_packing.task import Cargo, Stock, fills, found

STEPS = 1_500_000
"""The block search's steps for a unit of effort."""
TURN = 3_000_000
"""Its steps between two looks at the clock. Each turn starts afresh."""


@fills
@decomp.heuristic
def george_robinson(task: Cargo | Stock, deadline: Deadline) -> Verdict:
    builder = wall_builder(task.hold)
    return found(task, builder.packing(builder.fill(task.counts)))


@fills
@decomp.heuristic
def block_search(task: Cargo | Stock, deadline: Deadline) -> Verdict:
    """Puts blocks of equal boxes into the corners of maximal spaces, and keeps rebuilding a part of the load."""
    from subproblems.box_packing.block_kernel import search

    hold, kinds = task.hold, np.flatnonzero(task.counts)
    if not len(kinds):
        return found(task, ())
    room, sizes, counts = np.array(hold.room), np.array(hold.sizes)[kinds], np.array(task.counts)[kinds]
    values = np.array(task.values if isinstance(task, Stock) else hold.volumes, dtype=float)[kinds]
    draw = np.random.default_rng([task.seed, int(1000 * task.effort), *task.counts])
    best, steps = np.zeros((0, 4), dtype=np.int64), int(STEPS * task.effort) + 1
    while steps > 0 and len(best) < counts.sum() and not deadline.expired:
        spots = search(room, sizes, counts, values, min(steps, TURN), int(draw.integers(2**31)))
        if values[spots[:, 0]].sum() > values[best[:, 0]].sum():
            best = spots
        steps -= TURN
    return found(task, tuple([Spot(int(kinds[kind]), x, y, z) for kind, x, y, z in best.tolist()]))


def warm_up() -> None:
    """Compile the loops into numba's cache, so that no solve has to."""
    from subproblems.box_packing.fronts import Front
    from subproblems.box_packing.measures import open_loads

    block_search(Cargo(Hold((2, 2, 2), ((1, 1, 1),)), (1,)), Deadline())
    open_loads(np.ones((1, 1)), (1,))
    front = Front(1, [(1,), (2,)])
    front.best([(1,)], (1,))
