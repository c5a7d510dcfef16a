"""Proofs by volume, after the sizes have been changed in ways that keep every packing."""

import numpy as np

import decomp
from decomp import Deadline, Verdict
from decomp.problems.boxes.hold import Hold
from subproblems.box_packing.measures import FEW_SIZES, FULL, axis_measures, hold_measures
from subproblems.box_packing.task import Cargo


@decomp.monotone
def volume_bounds(cargo: Cargo, deadline: Deadline) -> Verdict:
    hold, counts = cargo.hold, np.array(cargo.counts)
    if not counts.any():
        return Verdict.feasible(())
    if (counts > hold.capacities).any():
        return Verdict.infeasible()
    if len(counts) <= FEW_SIZES:
        largest = (hold_measures(hold) * counts).sum(axis=1).max()
    else:
        present = Hold(hold.room, tuple(hold.sizes[kind] for kind in np.flatnonzero(counts)))
        x, y, z = (axis_measures(present, axis) for axis in range(3))
        largest = np.einsum("ak,bk,ck->abc", x * counts[counts > 0], y, z).max()
    return Verdict.infeasible() if largest > FULL else Verdict.unknown()
