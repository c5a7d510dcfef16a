"""Simulated annealing that moves layers and pallets, on one truck or among many, until no rule is broken."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from decomp import Deadline, Verdict
from decomp.problems.truck import MIDDLE
from subproblems.layer_stacking.hold import Hold, Kind, Share, Stowage
from subproblems.layer_stacking.placing import fewest_piles, place_anyhow
from subproblems.truck_balance.bay import Bay

HEAT = (0.15, 0.001)
"""The first and the last temperature, in layers."""
COLD = (0.003, 0.0002)
"""The same for a start that is nearly right, and is to keep its form."""
TIDINESS = 8
"""How strongly layers are drawn to full pallets, in temperatures."""
CHUNK = 100_000
"""Moves between two looks at the clock."""


class Annealing:
    """Day d stays on the first `due[d]` trucks. The start must keep that, the order of days, and compactness."""

    def __init__(
        self, hold: Hold, start: Sequence[Stowage], seed: int, due: Sequence[int] = (), ordered: bool = False
    ) -> None:
        self._hold, self._draw = hold, np.random.default_rng(seed)
        piles = [pile for stowage in start for pile in stowage.values()]
        self._at = np.arange(len(start) * hold.bay.places).reshape(len(start), -1)
        self._stacks = np.zeros((self._at.size, max(map(len, piles)) + 24), dtype=np.int32)
        self._sizes = np.zeros(self._at.size, dtype=np.int64)
        for truck, stowage in enumerate(start):
            for (row, column), pile in stowage.items():
                number = self._at[truck, 2 * column + int(row)]
                self._stacks[number, : len(pile)], self._sizes[number] = pile, len(pile)
        self._kinds = np.array([kind if due else kind._replace(day=0) for kind in hold.kinds], dtype=float)
        self._due = np.array(due or [len(start)], dtype=np.int64)
        self._limits = _limits(hold, ordered, *self._kinds[np.concatenate(piles), :2].mean(axis=0))

    def repair(self, moves: int, opening: bool, deadline: Deadline, *, cold: bool = False) -> bool:
        """Cool down once, and say whether every rule is kept.

        Without `opening`, no pallet is added: on a truck that is full by weight, one more base can be a dead end.
        """
        for heat in pairwise(np.geomspace(*(COLD if cold else HEAT), -(-moves // CHUNK) + 1).tolist()):
            deadline.check()
            if self._run(heat, 0 if cold else TIDINESS, opening, min(moves, CHUNK)) == 0:
                return all(map(self._hold.takes, filter(None, self.stowages())))
        return False

    def tidy(self, moves: int, deadline: Deadline) -> None:
        """Gather the layers of a right plan on fewer pallets, and keep it right."""
        for tidiness in np.geomspace(100, 3000, -(-moves // CHUNK)).tolist():
            if not deadline.expired:
                self._run((0.0, 0.0), tidiness, False, min(moves, CHUNK))

    def stowages(self) -> list[Stowage]:
        stowages = []
        for numbers in self._at.tolist():
            used = {slot: number for slot, number in enumerate(numbers) if self._sizes[number]}
            pallets = Counter(slot // 2 for slot in used)
            stowage: Stowage = {}
            for slot, number in used.items():
                row = MIDDLE if self._hold.middle and pallets[slot // 2] == 1 else slot % 2
                stowage[row, slot // 2] = tuple(sorted(self._stacks[number, : self._sizes[number]].tolist()))
            stowages.append(stowage)
        return stowages

    def _run(self, heat: tuple[float, float], tidiness: float, opening: bool, moves: int) -> float:
        from subproblems.layer_stacking.annealing_kernel import anneal

        arrays, seed = (self._at, self._stacks, self._sizes, self._kinds, self._due), int(self._draw.integers(2**31))
        return anneal(*arrays, self._limits, heat, float(tidiness), opening, moves, seed)


def _limits(hold: Hold, ordered: bool, layer_height: float, layer_weight: float) -> Any:
    """With half of the slack that `Hold.takes` grants, because sums are taken in another order there."""
    from subproblems.layer_stacking.annealing_kernel import Limits

    bay, slack = hold.bay, hold.slack / 2
    return Limits(
        room=hold.room + slack,
        least=hold.least - slack,
        shorts=hold.shorts,
        step=hold.step + slack,
        base_weight=float(hold.base_weight),
        max_weight=bay.payload + bay.slack / 2,
        empty_weight=float(bay.empty_weight),
        front=float(bay.front),
        rear=float(bay.rear),
        front_limit=bay.front_limit + bay.slack / 2,
        rear_limit=bay.rear_limit + bay.slack / 2,
        centre=float(bay.centre),
        rearmost=bay.rearmost + 5e-12,
        tilt=bay.tilt + 5e-12,
        compact=hold.compact,
        middle=hold.middle,
        ordered=ordered,
        layer_height=float(layer_height),
        layer_weight=max(float(layer_weight), 1e-4 * bay.payload),
    )


@dataclass(frozen=True)
class AnnealedStacking:
    hold: Hold
    name = "annealed_stacking"
    heuristic = True

    def __call__(self, share: Share, deadline: Deadline) -> Verdict:
        annealing = Annealing(self.hold, [place_anyhow(self.hold, fewest_piles(self.hold, share, deadline))], 0)
        layers = sum(count for _, count in share)
        if any(annealing.repair(min(200 * layers, CHUNK), opening, deadline) for opening in (False, False, True, True)):
            return Verdict.feasible(annealing.stowages()[0])
        return Verdict.unknown()


def warm_up() -> None:
    """Compile the loop into numba's cache, so that no solve has to."""
    hold = Hold(Bay(2, 9, 1, 0, 1, 9, 9, 0.5, 1, 1, False, 0), (Kind(1, 1),), 2, 0)
    AnnealedStacking(hold)(((0, 1),), Deadline())
