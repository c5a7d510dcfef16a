"""The two tasks: to pack all boxes, and to pack as much as possible. A witness is a `Spot` for each box packed."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from decomp import Checker, Verdict
from decomp.problems.boxes.hold import Counts, Hold, Packing

C = TypeVar("C", bound=Checker)


class Cargo(NamedTuple):
    """Do `counts[kind]` boxes of each of the hold's sizes fit together? The answer is feasible, infeasible or unknown.

    A task that stays undecided comes back with more `effort`. One unit is worth about a twentieth of a second.
    """

    hold: Hold
    counts: Counts
    effort: float = 1
    seed: int = 0


class Stock(NamedTuple):
    """Which of these boxes fill the container best? The cost is the worth of the boxes that stay behind.

    A box is worth its volume, unless `worth` says otherwise. A packing worth `known` is at hand already.
    """

    hold: Hold
    counts: Counts
    effort: float = 1
    seed: int = 0
    worth: tuple[int, ...] | None = None
    known: int = 0

    @property
    def values(self) -> tuple[int, ...]:
        return self.worth or self.hold.volumes

    def value(self, counts: Sequence[int]) -> int:
        return sum([count * value for count, value in zip(counts, self.values, strict=True)])


def fills(checker: C) -> C:
    """Declare that a checker also takes a `Stock`. Any other only ever gets a `Cargo`."""
    checker.fills = True  # type: ignore[attr-defined]
    return checker


def found(task: Cargo | Stock, packing: Packing) -> Verdict:
    """A heuristic's verdict, from its best packing."""
    counts = task.hold.counts(packing)
    if isinstance(task, Cargo):
        return Verdict.feasible(packing) if counts == task.counts else Verdict.unknown()
    return Verdict.costs(task.value(task.counts) - task.value(counts), packing, bound=0)
