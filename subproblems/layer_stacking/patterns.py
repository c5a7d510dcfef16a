"""Upper bounds on what one pallet holds. Heights are rounded down to a grid, so no real pile is missed."""

import math
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from subproblems.layer_stacking.hold import Hold, Pile, Share
from subproblems.layer_stacking.piles import doubling, grid

MARGIN = 1e-8
"""The share by which bounds relax each limit: more than verification forgives."""


def _steps(hold: Hold, height: float) -> int:
    return int(height / grid(hold.room) + 1e-10)


def _room(hold: Hold) -> int:
    return _steps(hold, hold.room * (1 + MARGIN))


@lru_cache(maxsize=16)
def tallest_pile(hold: Hold, available: Share) -> float:
    """No pile of these layers is taller."""
    reached, mask, lost = 1, (2 << _room(hold)) - 1, 0.0
    for kind, count in available:
        height, most = hold.kinds[kind].height, min(count, hold.most_layers(kind))
        lost += most * max(0.0, height - _steps(hold, height) * grid(hold.room))
        for part in doubling(most):
            reached = (reached | reached << part * _steps(hold, height)) & mask
        if reached > mask // 2:
            return hold.room
    return min(hold.room, (reached.bit_length() - 1) * grid(hold.room) + lost)


def best_pile(hold: Hold, available: Share, values: Mapping[int, float]) -> tuple[float, Pile]:
    """A value that no pile passes, and a pile that reaches it but for the rounding and the limits of families."""
    parts = [
        (kind, part, part * _steps(hold, hold.kinds[kind].height))
        for kind, count in available
        if values[kind] > 0
        for part in doubling(min(count, hold.most_layers(kind)))
    ]
    divisor = math.gcd(*(size for _, _, size in parts)) or 1
    best, chosen = np.zeros(_room(hold) // divisor + 1), []
    for kind, part, size in parts:
        size //= divisor
        extended = best[: max(0, len(best) - size)] + part * values[kind]
        chosen.append(extended > best[size:])
        np.maximum(best[size:], extended, out=best[size:])
    pile: Counter[int] = Counter()
    room = len(best) - 1
    for (kind, part, size), taken in zip(reversed(parts), reversed(chosen), strict=True):
        if room >= size // divisor and taken[room - size // divisor]:
            pile[kind] += part
            room -= size // divisor
    return float(best[-1]), tuple(sorted(pile.elements()))


def fewest_pallets(hold: Hold, available: Share, share: Share) -> int:
    """A lower bound for the pallets under a share, from its height, its count of layers and its families."""
    if not share:
        return 0
    kinds = hold.kinds
    families: Counter[tuple[int, float]] = Counter()
    needs = [sum(kinds[kind].height * count for kind, count in share) / tallest_pile(hold, available)]
    layers = 0
    for kind, count in sorted(share, key=lambda item: -kinds[item[0]].height):
        families[kinds[kind].family, kinds[kind].limit] += count
        layers += count
        needs.append(layers / int(hold.room * (1 + MARGIN) / kinds[kind].height))  # these layers are at least so tall
    needs += [count / limit for (_, limit), count in families.items()]
    return math.ceil(max(needs) * (1 - MARGIN))
