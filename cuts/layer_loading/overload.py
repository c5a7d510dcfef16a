"""The cuts for a share of layers that no truck takes. Trucks are alike, so each cut goes to all of them.

A measure cut holds because no truck's load is worth more than 1 under a measure. It removes many shares at once.
Otherwise the cut removes this one share and no other: a share with more layers may well be feasible, because a layer
can balance a truck, or bring a pallet to the minimum height.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from decomp import Deadline, Point, Row, Var, Verdict, total
from decomp.engine.rules import changes
from subproblems.layer_stacking.hold import Hold, Share
from subproblems.layer_stacking.measures import Measure, strongest_measure


class Truck(Protocol):
    def within(self, measure: Measure) -> Row: ...

    def digit_values(self, share: Share) -> dict[Var, float] | None: ...

    def share(self, point: Point) -> Share: ...


@dataclass(frozen=True)
class Overload:
    hold: Hold
    available: Share
    trucks: Sequence[Truck]
    solver: str
    deadline: Deadline
    name = "overload"

    def __call__(self, share: Share, verdict: Verdict, point: Point) -> list[Row]:
        measure = strongest_measure(self.hold, self.available, share, self.solver, self.deadline, rounds=30)
        if measure.of(share) > 1 + 1e-4:
            return [truck.within(measure) for truck in self.trucks]
        return [row for truck in self.trucks if (row := _not_this(truck, share)) is not None]

    def set_aside(self, share: Share, point: Point) -> Row:
        row = _not_this(next(truck for truck in self.trucks if truck.share(point) == share), share)
        assert row is not None
        return row


def _not_this(truck: Truck, share: Share) -> Row | None:
    values = truck.digit_values(share)
    return None if values is None else (total(changes(values).values()) >= 1).named("not_this_share")
