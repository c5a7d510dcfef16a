"""Late arrivals."""

import math
from collections.abc import Iterable
from random import Random


def arrivals(due: Iterable[int], reliability: Iterable[float], draw: Random) -> list[int]:
    """When each shipment comes, if from its due period on it comes in each with its reliability.

    Each takes one number from `draw`, so under the same numbers a more reliable shipment is never later.
    """
    periods = []
    for period, chance in zip(due, reliability, strict=True):
        luck = math.log1p(-draw.random())
        periods.append(period + (0 if chance == 1 else int(min(luck / math.log1p(-chance), 1e15))))
    return periods
