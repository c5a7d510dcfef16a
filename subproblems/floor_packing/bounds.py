"""Proofs by area, after dual feasible functions have changed the sizes, and by length."""

from collections.abc import Iterator, Sequence
from operator import mul

import decomp
from decomp import Deadline, Verdict
from subproblems.dual_feasible import scales
from subproblems.floor_packing.task import Floor, Shape, reduced

Measure = tuple[list[int], int]


def measures(width: int, length: int, shapes: Sequence[Sequence[Shape]]) -> Iterator[Measure]:
    """Pairs of a value for each piece and a capacity, which the pieces on one floor never exceed together.

    Every piece has one or two shapes, which fit the floor. It counts with the cheaper. The first measure is area.
    """
    yield from _scaled_areas(width, length, shapes)
    yield from _queues(width, length, shapes)
    yield from _queues(length, width, [[shape[::-1] for shape in ways] for ways in shapes])


def _queues(width: int, length: int, shapes: Sequence[Sequence[Shape]]) -> Iterator[Measure]:
    """A narrow piece, and those too wide to lie beside it or each other, take up the length one after another."""
    for narrow, own in enumerate(shapes):
        if 2 * (least := min(own)[0]) <= width:
            values = [min([along if across + least > width else 0 for across, along in ways]) for ways in shapes]
            values[narrow] = min([along for _, along in own])
            yield values, length


def _scaled_areas(width: int, length: int, shapes: Sequence[Sequence[Shape]]) -> Iterator[Measure]:
    first, last = [ways[0] for ways in shapes], [ways[-1] for ways in shapes]
    lengthwise = [
        ([scale[along] for _, along in first], [scale[along] for _, along in last], scale[length])
        for scale in scales(length, [along for _, along in first + last])
    ]
    for scale in scales(width, [across for across, _ in first + last]):
        one_way, other_way = [scale[across] for across, _ in first], [scale[across] for across, _ in last]
        for one_length, other_length, room in lengthwise:
            yield list(map(min, map(mul, one_way, one_length), map(mul, other_way, other_length))), scale[width] * room


@decomp.monotone
def floor_bounds(floor: Floor, deadline: Deadline) -> Verdict:
    """Places the pieces that need a strip to themselves, and looks for a measure by which the rest is too large."""
    if (rest := reduced(floor)) is None:
        return Verdict.infeasible()
    if not rest.shapes:
        return Verdict.feasible(rest.witness({}))
    for values, room in measures(rest.width, rest.length, list(rest.shapes.values())):
        if sum(values) > room:
            return Verdict.infeasible()
        deadline.check()
    return Verdict.unknown()
