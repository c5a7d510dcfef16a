"""Two ways to stack layers on pallets: as full as can be, and as level as can be."""

import heapq
import math
from collections import Counter

from decomp import Deadline
from subproblems.layer_stacking.hold import Hold, Pile, Share

CANDIDATES = 40
"""How many kinds a full pile is chosen from."""


def grid(room: float) -> float:
    """A power of ten that divides the room into 10,000 to 100,000 steps. Tenths of a millimetre, in a real truck."""
    return 10.0 ** (math.floor(math.log10(room)) - 4)


def full_piles(hold: Hold, share: Share, deadline: Deadline) -> list[Pile]:
    """Again and again, the fullest pile that has the tallest layer left. The last few are levelled if need be."""
    left = dict(sorted(share, key=lambda item: -hold.kinds[item[0]].height))
    piles: list[Pile] = []
    while left:
        deadline.check()
        pile = _fullest(hold, left)
        copies = min(left[kind] // count for kind, count in pile.items())
        piles += [tuple(pile.elements())] * copies
        for kind, count in pile.items():
            left[kind] -= copies * count
            if not left[kind]:
                del left[kind]
    return _without_short(hold, piles)


def level_piles(hold: Hold, share: Share, count: int) -> list[Pile]:
    """At most `count` piles: the tallest layer first, each on the lowest pile. They may break any rule."""
    piles: list[list[int]] = [[] for _ in range(count)]
    lowest = [(0.0, number) for number in range(count)]
    for kind, layers in sorted(share, key=lambda item: (-hold.kinds[item[0]].height, hold.kinds[item[0]].family)):
        for _ in range(layers):
            height, number = lowest[0]
            piles[number].append(kind)
            heapq.heapreplace(lowest, (height + hold.kinds[kind].height, number))
    return [tuple(pile) for pile in piles if pile]


def _fullest(hold: Hold, left: dict[int, int]) -> Counter[int]:
    """Subset sums as the bits of an integer, with heights rounded up to the grid."""
    unit, kinds = grid(hold.room), list(left)
    tallest = kinds[0]
    room = int((hold.room + hold.slack - hold.kinds[tallest].height) / unit + 1e-9)
    allowed = {hold.kinds[tallest].family: hold.kinds[tallest].limit - 1}
    reached, mask, steps = 1, (2 << max(room, 0)) - 1, []
    for kind in kinds[:: math.ceil(len(kinds) / CANDIDATES)]:
        size, family = max(1, math.ceil(hold.kinds[kind].height / unit - 1e-9)), hold.kinds[kind].family
        count = int(min(left[kind] - (kind == tallest), room // size, allowed.get(family, hold.kinds[kind].limit)))
        allowed[family] = allowed.get(family, hold.kinds[kind].limit) - count
        for part in doubling(count):
            steps.append((kind, part, part * size, reached))
            reached = (reached | reached << part * size) & mask
    pile, height = Counter([tallest]), reached.bit_length() - 1
    for kind, part, size, before in reversed(steps):
        if not before >> height & 1:
            pile[kind] += part
            height -= size
    return pile


def doubling(count: int) -> list[int]:
    """1, 2, 4 and so on, and the rest: their subsets add up to each number from 0 to `count`."""
    parts = [1 << power for power in range((max(count, 0) + 1).bit_length() - 1)]
    return parts + [count - sum(parts)] * (count > sum(parts))


def _without_short(hold: Hold, piles: list[Pile]) -> list[Pile]:
    least = max(hold.least, hold.room - hold.step) - hold.slack
    piles.sort(key=hold.height, reverse=True)
    short = sum(hold.height(pile) < least for pile in piles)
    for count in range(short + 1, min(short + 8, len(piles)) + 1) if short > hold.shorts else ():
        layers = Counter(kind for pile in piles[-count:] for kind in pile)
        level = level_piles(hold, tuple(layers.items()), count)
        if all(hold.stands(pile) and hold.height(pile) >= least for pile in level):
            return piles[:-count] + level
    return piles
