"""Wall building, after George and Robinson, A heuristic for packing boxes into a container. No box is rotated.

It belongs to the problem's definition, because the containers that it needs are the default fleet.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product, starmap
from typing import NamedTuple

from decomp.problems.boxes.hold import Counts, Hold, Packing, Size, Spot, minus

Space = tuple[int, int, int, int, int, int]
"""A corner, and the extents from it."""

MEMORY = 2_000_000
"""Counts in the loads that a builder remembers."""


class Load(NamedTuple):
    """Each block is a kind of box, a corner, and the number of boxes along each axis."""

    counts: Counts
    volume: int
    blocks: tuple[tuple[int, Size, Size], ...]


class WallBuilder:
    """Walls follow each other along the first of `axes`, and their columns stand along the last."""

    def __init__(self, hold: Hold, axes: Size, by_volume: bool) -> None:
        room, *sizes = ((size[axes[0]], size[axes[1]], size[axes[2]]) for size in (hold.room, *hold.sizes))
        self.hold = Hold(room, tuple(sizes))
        self._axes, self._by_volume = axes, by_volume
        self._capacities = hold.capacities
        self._loads: dict[Counts, Load] = {}

    def fill(self, supply: Counts) -> Load:
        """One container, with some of these boxes."""
        usable = tuple(map(min, supply, self._capacities))
        if (load := self._loads.get(usable)) is None:
            if len(self._loads) * (len(usable) + 100) > MEMORY:
                self._loads.clear()
            load = self._loads[usable] = self._built(usable)
        return load

    def fill_all(self, supply: Counts) -> Iterator[Load]:
        """One container after another, until no box is left."""
        while any(supply):
            yield (load := self.fill(supply))
            supply = minus(supply, load.counts)

    def packing(self, load: Load) -> Packing:
        spots: list[Spot] = []
        for kind, corner, numbers in load.blocks:
            rows = zip(corner, numbers, self.hold.sizes[kind], strict=True)
            starts = [range(start, start + number * side, side) for start, number, side in rows]
            spots += starmap(Spot, product((kind,), *(starts[self._axes.index(axis)] for axis in range(3))))
        return tuple(spots)

    def _built(self, supply: Counts) -> Load:
        """The awkward sizes come first: by their shortest side, then their number, then their longest side."""
        (length, width, height), sizes = self.hold
        kinds = [kind for kind, count in enumerate(supply) if count]
        kinds.sort(key=lambda kind: (-min(sizes[kind]), -supply[kind], -max(sizes[kind])))
        if self._by_volume:
            kinds.sort(key=lambda kind: -math.prod(sizes[kind]))
        left = {kind: supply[kind] for kind in kinds}
        blocks: list[tuple[int, Size, Size]] = []
        front, unused = 0, list[Space]()
        while (first := next((kind for kind in left if sizes[kind][0] <= length - front), None)) is not None:
            depth = sizes[first][0]
            if all(sizes[kind][0] > length - front - depth for kind in left):
                depth = length - front  # no wall could follow
            spaces = self._place(first, (front, 0, 0, depth, width, height), left, blocks)
            behind, unused = unused, []
            while spaces and left:
                space = _merged(spaces.pop(), behind)
                if (kind := self._choice(space, left)) is None:
                    unused.append(space)
                else:
                    spaces += self._place(kind, space, left, blocks)
            front += depth
        counts = tuple([count - left.get(kind, 0) for kind, count in enumerate(supply)])
        return Load(counts, self.hold.volume(counts), tuple(blocks))

    def _choice(self, space: Space, left: dict[int, int]) -> int | None:
        """The size that fills most of the depth, among those that make a whole column if any does."""
        best, chosen, sizes = (False, 0, 0), None, self.hold.sizes
        depth, width, height = space[3:]
        for kind, count in left.items():
            x, y, z = sizes[kind]
            if x <= depth and y <= width and z <= height and (rank := (count >= height // z, x, y * z)) > best:
                best, chosen = rank, kind
        return chosen

    def _place(
        self, kind: int, space: Space, left: dict[int, int], blocks: list[tuple[int, Size, Size]]
    ) -> list[Space]:
        """Stand whole columns side by side, and return the spaces in front of, beside and above them."""
        x, y, z, depth, width, height = space
        size = self.hold.sizes[kind]
        high = min(left[kind], height // size[2])
        across = min(left[kind] // high, width // size[1])
        blocks.append((kind, (x, y, z), (1, across, high)))
        left[kind] -= across * high
        if not left[kind]:
            del left[kind]
        long, wide, tall = size[0], across * size[1], high * size[2]
        spaces = [
            (x + long, y, z, depth - long, width, height),
            (x, y + wide, z, long, width - wide, height),
            (x, y, z + tall, long, wide, height - tall),
        ]
        return [space for space in spaces if all(space[3:])]


def _merged(space: Space, behind: list[Space]) -> Space:
    """A space reaches back into one that the last wall left unused, if that covers its whole face."""
    x, y, z, depth, width, height = space
    for other in behind:
        if other[0] + other[3] == x and all(
            other[axis] <= space[axis] and space[axis] + space[axis + 3] <= other[axis] + other[axis + 3]
            for axis in (1, 2)
        ):
            behind.remove(other)
            return other[0], y, z, depth + other[3], width, height
    return space


@lru_cache(maxsize=4)
def wall_builder(hold: Hold, axes: Size = (0, 1, 2), by_volume: bool = False) -> WallBuilder:
    """A builder that remembers the loads of this hold."""
    return WallBuilder(hold, axes, by_volume)
