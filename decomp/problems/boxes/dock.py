"""The boxes at a dock, as the file gives them and as counts of whole sizes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Annotated

from pydantic import Field

from decomp.files.schema import Positive, Record, Schema, Whole
from decomp.problems.boxes.hold import Counts, Hold, Packing
from decomp.problems.units import Units, common_units

MAX_BOXES, MAX_SIZES, MAX_PERIOD = 2000, 500, 10**6

Extents = tuple[Positive, Positive, Positive]


class Box(Schema):
    size: Extents
    period: Annotated[Whole, Field(ge=1, le=MAX_PERIOD)]


class Placed(Record):
    """A box of a plan, by its position in the file, with its corner nearest to the origin."""

    box: Whole
    position: tuple[float, float, float]
    size: tuple[float, float, float]


@dataclass(frozen=True)
class Dock:
    name: str
    container: Extents
    boxes: tuple[Box, ...]

    @cached_property
    def oversize(self) -> tuple[int, ...]:
        """The boxes that fit no container."""
        length, width, height = self.container
        sizes = enumerate(box.size for box in self.boxes)
        return tuple([number for number, (x, y, z) in sizes if x > length or y > width or z > height])

    @cached_property
    def periods(self) -> tuple[int, ...]:
        """Those in which a shipment is due."""
        return tuple(sorted({box.period for box in self.boxes}))

    @cached_property
    def kinds(self) -> tuple[tuple[int, ...], ...]:
        """The boxes of each size that fits, the earliest first."""
        kinds: dict[Extents, list[int]] = {}
        for number in sorted(set(range(len(self.boxes))).difference(self.oversize)):
            kinds.setdefault(self.boxes[number].size, []).append(number)
        return tuple(tuple(sorted(kinds[size], key=lambda box: self.boxes[box].period)) for size in sorted(kinds))

    @cached_property
    def hold(self) -> Hold:
        """Every box can stand on multiples of the steps, so a container's remainder is of no use."""
        x, y, z = self._units
        length, width, height = (
            int(Fraction(repr(size)) / units.step) for size, units in zip(self.container, self._units, strict=True)
        )
        sizes = (self.boxes[boxes[0]].size for boxes in self.kinds)
        return Hold((length, width, height), tuple((x.whole[a], y.whole[b], z.whole[c]) for a, b, c in sizes))

    @cached_property
    def unit_volume(self) -> float:
        """The volume of one step along each axis."""
        return float(math.prod(units.step for units in self._units))

    @cached_property
    def shipments(self) -> dict[int, Counts]:
        """The counts that are due in each of the `periods`."""
        counts = {period: [0] * len(self.kinds) for period in self.periods}
        for kind, boxes in enumerate(self.kinds):
            for box in boxes:
                counts[self.boxes[box].period][kind] += 1
        return {period: tuple(due) for period, due in counts.items()}

    @property
    def supply(self) -> Counts:
        return tuple(map(len, self.kinds))

    def placed(self, packing: Packing, boxes: Iterable[int]) -> list[Placed]:
        """The packing in the file's units, with one of `boxes` on each spot."""
        known = self._placed
        for key in (keys := list(zip(boxes, packing, strict=True))):
            if key not in known:
                box, (_, *corner) = key
                x, y, z = (
                    at * u.step.numerator / u.step.denominator for at, u in zip(corner, self._units, strict=True)
                )
                known[key] = Placed(box=box, position=(x, y, z), size=self.boxes[box].size)
        result = [known[key] for key in keys]
        if len(known) > 300_000:
            known.clear()
        return result

    @cached_property
    def _placed(self) -> dict[object, Placed]:
        return {}

    @cached_property
    def _units(self) -> list[Units]:
        return [common_units(self.boxes[boxes[0]].size[axis] for boxes in self.kinds) for axis in range(3)]
