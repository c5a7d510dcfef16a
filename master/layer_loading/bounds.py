"""Lower bounds on trucks that take no solver."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

from decomp import Run
from master.layer_loading.order import Order
from subproblems.layer_stacking.hold import Share
from subproblems.layer_stacking.patterns import MARGIN, fewest_pallets


def fewest_trucks(order: Order, share: Share) -> int:
    """By weight and by positions. Other layers may ride along."""
    hold = order.hold
    pallets = fewest_pallets(hold, share, share)
    weight = sum(hold.kinds[kind].weight * count for kind, count in share) + pallets * hold.base_weight
    return max(math.ceil(weight / hold.bay.max_weight * (1 - MARGIN)), -(-pallets // hold.bay.places))


@lru_cache(maxsize=4)
def least_due(order: Order) -> Sequence[int]:
    """For each day, a lower bound on the trucks among which it must stay."""
    if order.rolling:
        return list(accumulate((fewest_trucks(order, order.share(0, day)) for day in range(order.days)), max))
    return [fewest_trucks(order, order.share())] * order.days


def prove_simple_bounds(order: Order, run: Run) -> None:
    due = least_due(order)
    if cause := _too_low(order):
        run.note(cause)
    for stage in order.stages:
        with run.phase(stage.name):
            run.prove(math.inf if cause else due[stage.day])


def _too_low(order: Order) -> str:
    """Why the layers cannot be stacked under a minimum height, if counting shows it."""
    hold, share = order.hold, order.share()
    if not hold.least or hold.shorts:
        return ""
    least = hold.least - MARGIN * hold.room
    heights = [hold.kinds[kind].height for kind, count in share for _ in range(count)]
    by_count = len(heights) // max(1, math.ceil(least / max(heights)))
    most = min(by_count, int(sum(heights) / max(least, min(heights)) + 1e-6))
    fewest = fewest_pallets(hold, share, share)
    if fewest <= most:
        return ""
    return f"the layers need {fewest} or more pallets, but bring at most {most} to the minimum of {hold.least:g} mm"
