"""Measures: a share for each size of box, such that the shares of the boxes in one container add up to 1 at most.

A measure for one axis holds for boxes in a row, and one for two axes for boxes that a plane cuts. The product of
measures for different axes is a measure again: by Fekete and Schepers, A general framework for bounds for
higher-dimensional orthogonal packing problems, the boxes still fit when one axis has its shares for sizes, and each cut
across that axis then keeps the other measure. With few sizes, the whole loads that keep some measures can be listed,
and the facets of their convex hull are measures that round the first ones off.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from decomp.problems.boxes.hold import Counts, Hold
from subproblems.box_packing.fronts import Array, Front, maximal_rows
from subproblems.dual_feasible import scales

FULL = 1 + 1e-9
"""Shares are floats. Only a sum above this counts as too much, which is far beyond their rounding."""

FEW_SIZES = 6
MOST_MEASURES = 300
MOST_LOADS = 20_000
STEPS = 300_000_000


def axis_measures(hold: Hold, axis: int) -> Array:
    """A row for each dual feasible function. The first has the sizes themselves."""
    room, sizes = hold.room[axis], [size[axis] for size in hold.sizes]
    return np.array([[scale[size] / scale[room] for size in sizes] for scale in scales(room, sizes)])


@lru_cache(maxsize=16)
def hold_measures(hold: Hold) -> Array:
    """Strong measures for a container, a row each. The first is volume."""
    lines = [axis_measures(hold, axis) for axis in range(3)]
    volume = lines[0][0] * lines[1][0] * lines[2][0]
    if len(hold.sizes) > FEW_SIZES:
        lines = [maximal_rows(line) for line in lines]
        return np.vstack([volume, _strongest(_products(_strongest(_products(*lines[:2])), lines[2]))])
    in_row = np.array(hold.room) // np.array(hold.sizes)
    rows, products = [_row_measures(hold, axis) for axis in range(3)], []
    for axis, (first, second) in enumerate(((1, 2), (0, 2), (0, 1))):
        plane = _rounded(_products(rows[first], rows[second]), in_row[:, first] * in_row[:, second])
        products.append(through(hold, axis, plane))
    return np.vstack([volume, _strongest(np.vstack(products), 10 * MOST_MEASURES)])


def section(hold: Hold, axis: int) -> Hold:
    """The hold as a plane across the axis cuts it."""
    room, *sizes = (
        (1 if axis == 0 else x, 1 if axis == 1 else y, 1 if axis == 2 else z) for x, y, z in (hold.room, *hold.sizes)
    )
    return Hold(room, tuple(sizes))


def through(hold: Hold, axis: int, plane: Array) -> Array:
    """Measures for the container, from those for its section across the axis."""
    return _strongest(_products(plane, _row_measures(hold, axis)), 10 * MOST_MEASURES)


def open_loads(measures: Array, limits: Counts) -> Front | None:
    """The loads within `limits` that keep the measures, unless they are too many to list."""
    from subproblems.box_packing.count_kernel import maximal_loads

    order = np.argsort(limits, kind="stable")  # the last kind costs no steps
    shares = np.ascontiguousarray(measures[:, order].T)
    steps = STEPS if len(limits) <= 2 * FEW_SIZES else STEPS // 5
    loads, whole = maximal_loads(shares, np.array(limits, dtype=np.int64)[order], FULL, steps, MOST_LOADS)
    return Front(len(limits), loads[:, np.argsort(order)], maximal=True) if whole else None


def facets(front: Front) -> Array | None:
    """The measures that describe the front's convex hull. Each is scaled by the loads themselves, so it holds."""
    from scipy.spatial import HalfspaceIntersection, QhullError

    kinds, loads = front.loads.shape[1], front.loads.astype(float)
    if kinds > FEW_SIZES or len(loads) > MOST_LOADS // 4 ** max(0, kinds - 4) or not (most := loads.max(axis=0)).all():
        return None
    if kinds == 1:
        return np.array([1 / most])
    sides = np.block([[loads / most, -np.ones((len(loads), 1))], [-np.eye(kinds), np.zeros((kinds, 1))]])
    try:
        corners = HalfspaceIntersection(sides, np.full(kinds, 0.5 / kinds)).intersections
    except QhullError:
        return None
    corners = corners[np.isfinite(corners).all(axis=1)]
    shares = maximal_rows(np.where(corners > 1e-9, corners, 0) / most)
    return np.array([share / (loads * share).sum(axis=1).max() for share in shares])


def greatest_volumes(hold: Hold, measures: Array, supplies: Array) -> Array:
    """For each supply, a volume that no load within it exceeds: the least of the measures' fractional knapsacks."""
    volumes = np.array(hold.volumes, dtype=float)
    bounds = np.full(len(supplies), np.inf)
    for shares in measures:
        order = np.argsort(shares / volumes, kind="stable")
        offered, share = supplies[:, order], np.maximum(shares[order], 1e-300)
        room = np.maximum(0, FULL - (np.cumsum(offered * share, axis=1) - offered * share))
        bounds = np.minimum(bounds, (np.minimum(offered, room / share) * volumes[order]).sum(axis=1))
    step = np.gcd.reduce(hold.volumes)
    whole: Array = np.floor(bounds * FULL / step).astype(np.int64) * step
    return whole


def tightest(measures: Array, counts: Sequence[float], number: int) -> Array:
    """Volume, and the measures under which these counts are largest."""
    order = np.argsort(-(measures[1:] * counts).sum(axis=1), kind="stable")
    return np.vstack([measures[:1], measures[1:][order[:number]]])


@lru_cache(maxsize=64)
def _row_measures(hold: Hold, axis: int) -> Array:
    return _rounded(axis_measures(hold, axis), hold.room[axis] // np.array(hold.sizes)[:, axis])


def _products(first: Array, second: Array) -> Array:
    products: Array = (first[:, None] * second).reshape(-1, first.shape[1])
    return products


def _rounded(measures: Array, limits: Array) -> Array:
    measures = _strongest(measures, 10 * MOST_MEASURES)
    front = open_loads(measures, tuple(limits.tolist()))
    hull = None if front is None else facets(front)
    return _strongest(measures if hull is None else hull)


def _strongest(measures: Array, number: int = MOST_MEASURES) -> Array:
    """The undominated measures. Of too many, the largest on the whole and the largest for each size."""
    if len(measures) > number:
        peaks = measures.max(axis=0)
        order = np.argsort(-(measures / np.maximum(peaks, 1e-300)).sum(axis=1), kind="stable")
        ranked = measures[order]
        return np.vstack([maximal_rows(ranked[: 5 * number])[:number], ranked[np.unique(ranked.argmax(axis=0))]])
    return maximal_rows(measures)
