"""A truck's hold with its rules, and the kinds of layer that go into it."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from decomp.problems.truck import MIDDLE
from subproblems.truck_balance.bay import Bay


class Kind(NamedTuple):
    """Layers that no rule tells apart. A pallet takes at most `limit` layers from the kinds of one `family`."""

    height: float
    weight: float
    day: int = 0
    family: int = 0
    limit: float = math.inf


Pile = tuple[int, ...]
"""The kind of each layer on a pallet."""

Share = tuple[tuple[int, int], ...]
"""The task of these checkers: kinds, in order, each with its count of layers."""

Stowage = dict[tuple[float, int], Pile]
"""Their witness: the pile on each row and column."""


def share_of(layers: Iterable[int]) -> Share:
    return tuple(sorted(Counter(layers).items()))


@dataclass(frozen=True)
class Hold:
    """Heights leave out the pallet's base. Piles below `least` are short, and a truck takes `shorts` of them."""

    bay: Bay
    kinds: tuple[Kind, ...]
    room: float
    base_weight: float
    compact: bool = False
    middle: bool = False
    least: float = 0
    shorts: int = 0
    step: float = math.inf  # by how much neighbours may differ

    @property
    def slack(self) -> float:
        """What floating-point sums of heights may be off by."""
        return 1e-11 * self.room

    def height(self, pile: Pile) -> float:
        return sum(self.kinds[kind].height for kind in pile)

    def weight(self, pile: Pile) -> float:
        return self.base_weight + sum(self.kinds[kind].weight for kind in pile)

    def most_layers(self, kind: int) -> int:
        """How many layers of one kind a pallet takes."""
        return int(min((self.room + self.slack) / self.kinds[kind].height, self.kinds[kind].limit))

    def stands(self, pile: Pile) -> bool:
        """Whether a pile keeps the height of the hold and the stack limits."""
        families = Counter(self.kinds[kind].family for kind in pile)
        within = all(families[self.kinds[kind].family] <= self.kinds[kind].limit for kind in set(pile))
        return within and 0 < self.height(pile) <= self.room + self.slack

    def takes(self, stowage: Stowage) -> bool:
        """Whether piles, in positions that keep the rules of the floor, keep those on height and weight too."""
        heights = {spot: self.height(pile) for spot, pile in stowage.items()}
        if sum(height < self.least - self.slack for height in heights.values()) > self.shorts:
            return False
        for (row, column), height in heights.items() if self.step < self.room else ():
            behind = [(other, column + 1) for other in (0, MIDDLE, 1) if abs(other - row) < 1]
            neighbours = [heights[spot] for spot in (*behind, (row + 1, column)) if spot in heights]
            if any(abs(height - other) > self.step + self.slack for other in neighbours):
                return False
        weights = tuple(map(self.weight, stowage.values()))
        return all(map(self.stands, stowage.values())) and self.bay.bears((weights,), (tuple(stowage),))
