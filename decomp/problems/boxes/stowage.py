"""Verifies the boxes in one container, from the file's own numbers."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from decomp.problems.boxes.dock import Dock, Placed

SLACK = 1e-10
"""As a share of the container's size: what adding two decimals in floating point may be off by, and more."""


def stowage_faults(dock: Dock, boxes: Sequence[Placed], where: str) -> Iterator[str]:
    """The rules that these boxes break. If there is none, each is a box of the dock."""
    numbers = [placed.box for placed in boxes]
    if unknown := [number for number in numbers if not 0 <= number < len(dock.boxes)]:
        yield f"{where}: there is no box {unknown[0]}"
        return
    if len(set(numbers)) < len(numbers):
        ordered = sorted(numbers)
        yield f"{where}: box {next(a for a, b in pairwise(ordered) if a == b)} is loaded twice"
        return
    if not boxes:
        return
    sizes = [dock.boxes[number].size for number in numbers]
    for placed, size in zip(boxes, sizes, strict=True):
        if placed.size != size and not all(map(math.isclose, placed.size, size)):
            yield f"{where}: box {placed.box} has the size {list(size)}, unrotated, not {list(placed.size)}"
    low = np.array([placed.position for placed in boxes]) / dock.container
    high = low + np.array(sizes) / dock.container
    for outside in np.flatnonzero(((low < -SLACK) | (high > 1 + SLACK)).any(axis=1)):
        yield f"{where}: box {numbers[outside]} is not inside the container"
    reaches = low[:, None, 0] < high[:, 0] - SLACK
    for axis in (1, 2):
        reaches &= low[:, None, axis] < high[:, axis] - SLACK
    np.fill_diagonal(reaches, False)
    if (overlap := reaches & reaches.T).any():
        first, second = np.unravel_index(overlap.argmax(), overlap.shape)
        yield f"{where}: boxes {numbers[first]} and {numbers[second]} overlap"


def volume_of(dock: Dock, boxes: Sequence[Placed]) -> float:
    return math.fsum([math.prod(dock.boxes[placed.box].size) for placed in boxes])
