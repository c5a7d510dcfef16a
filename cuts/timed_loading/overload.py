"""Rows against boxes that do not fit their containers."""

from collections.abc import Sequence

import numpy as np

import decomp
from decomp import Model, Point, Row, Var
from decomp.problems.boxes.hold import Counts
from subproblems.box_packing.fronts import Array


def too_large(measures: Array, counts: Sequence[Var], containers: Var, point: Point) -> list[Row]:
    """The measures that the point exceeds most.

    The shares of the boxes in one container add up to 1 at most. Summing over the containers gives the row.
    """
    excess = (measures * [point[count] for count in counts]).sum(axis=1) - point[containers]
    rows = []
    for worst in np.argsort(-excess, kind="stable")[:2]:
        if excess[worst] > 1e-6:
            shares = zip(measures[worst].tolist(), counts, strict=True)
            rows.append(decomp.total(share * count for share, count in shares if share > 1e-8) <= containers)
    return [row.named("too_large") for row in rows]


def fewer_of_some_size(model: Model, counts: Sequence[Var], refuted: Sequence[Counts]) -> None:
    """One container has fewer boxes of some size than each load that is proven impossible.

    With as many of every size or more, taking boxes out would leave a packing of that load.
    """
    fewer: dict[tuple[int, int], Var] = {}
    for load in refuted:
        if all(number <= count.upper for number, count in zip(load, counts, strict=True)):
            levels = [(kind, number) for kind, number in enumerate(load) if number]
            for kind, number in levels:
                if (kind, number) not in fewer:
                    count = counts[kind]
                    fewer[kind, number] = switch = model.binary(name=f"[{count.name}<{number}]")
                    model.add(count + (count.upper - number + 1) * switch <= count.upper)
            model.add(decomp.total(fewer[level] for level in levels) >= 1, "fewer_of_some_size")
