"""A container and the sizes of its boxes, in whole steps. A load is then a count for each size."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

Size = tuple[int, int, int]
Counts = tuple[int, ...]


class Spot(NamedTuple):
    """A box, by the position of its size in the hold's list, and its corner nearest to the origin."""

    kind: int
    x: int
    y: int
    z: int


Packing = tuple[Spot, ...]


class Hold(NamedTuple):
    """Each of the `sizes` fits the container's `room`."""

    room: Size
    sizes: tuple[Size, ...]

    @property
    def volumes(self) -> tuple[int, ...]:
        return tuple([math.prod(size) for size in self.sizes])

    @property
    def capacities(self) -> Counts:
        """The most boxes of each size that fit. Unrotated, nothing beats rows and columns."""
        length, width, height = self.room
        return tuple([(length // x) * (width // y) * (height // z) for x, y, z in self.sizes])

    def volume(self, counts: Iterable[int]) -> int:
        return sum([count * x * y * z for count, (x, y, z) in zip(counts, self.sizes, strict=True) if count])

    def counts(self, packing: Iterable[Spot]) -> Counts:
        counts = [0] * len(self.sizes)
        for spot in packing:
            counts[spot[0]] += 1
        return tuple(counts)


def plus(first: Sequence[int], second: Sequence[int]) -> Counts:
    return tuple([one + other for one, other in zip(first, second, strict=True)])


def minus(first: Sequence[int], second: Sequence[int]) -> Counts:
    return tuple([one - other for one, other in zip(first, second, strict=True)])


def trimmed(packing: Packing, counts: Sequence[int]) -> Packing:
    """The packing with at most these counts. The highest boxes go."""
    left, kept = list(counts), []
    for spot in sorted(packing, key=lambda spot: spot.z):
        if left[spot.kind] > 0:
            left[spot.kind] -= 1
            kept.append(spot)
    return tuple(kept)
