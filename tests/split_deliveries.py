"""The answers to small instances of split routing, by brute force."""

import functools
import itertools
import math

from tests.windows import tours_in_time


def optimum(instance):
    """The least distance, or None: the best route for each vector of amounts, then the best way to add them up."""
    demands = tuple(max(1, demand) for demand in instance.demands[1:])  # a visit without demand is a weightless unit

    @functools.cache
    def route(amounts):
        split = any(0 < amount < demand for amount, demand in zip(amounts, demands, strict=True))
        load = sum(map(min, amounts, instance.demands[1:]))
        if load > instance.capacity or (split and not instance.rules.split_delivery):
            return math.inf
        tours = tours_in_time(instance, [node for node, amount in enumerate(amounts, 1) if amount])
        return tours[0][0] if tours else math.inf

    @functools.cache
    def best(left, trucks):
        if not any(left) or not trucks:
            return math.inf if any(left) else 0
        parts = (part for part in itertools.product(*(range(n + 1) for n in left)) if any(part))
        rests = ((route(part), tuple(map(int.__sub__, left, part))) for part in parts if route(part) < math.inf)
        return min((length + best(rest, trucks - 1) for length, rest in rests), default=math.inf)

    return None if (least := best(demands, instance.vehicles or math.inf)) == math.inf else least
