"""Relaxes the loading of a truck to a choice of knapsack constraints, of which every load that stands keeps one.

Pallets fill slots from the cabin, last stop first. A load of n pallets that begins at slot s has its k-th in column
(s + k) // 2, so each axle's load is a sum of weights times factors that depend on the slot alone. Moving the load back
relieves the front axle, and moving it forward the rear one. So take any slot t. A load that stands at or before t also
keeps the front axle's limit at t, and one that stands at or behind t keeps the rear axle's there. Where the order of
the pallets matters little, the ceiling on the weight of n pallets takes the place of both.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from subproblems.route_pricing.routes import Floats
from subproblems.truck_balance.bay import Bay
from subproblems.truck_balance.ceiling import ceilings

USUAL_DEVIATIONS = 2.0
"""A count of pallets usually weighs its mean, give or take so many standard deviations."""
USUAL_SORTING = 0.4
"""The share of what sorting all pallets would gain on an axle, that a short route can gain."""


class Knapsack(NamedTuple):
    """The sum of `factors[k]` times the k-th pallet's weight is at most `limits[n]`, for a load of n pallets.

    The factors rise or fall throughout. The limit is minus infinity for the counts that other knapsacks cover.
    """

    name: str
    factors: Floats
    limits: Floats


def knapsacks(bay: Bay, weights: Sequence[float], by_axle: bool = True) -> list[Knapsack]:
    """`weights` are those of all pallets."""
    pallets, margin = sorted(weights), 1000 * bay.slack
    slots = min(bay.places, len(pallets))
    limits: dict[tuple[str, int], dict[int, float]] = {}
    for count in range(1, slots + 1):
        stands = {
            2 * shift + bay.shapes(count).index(shape): limit
            for shape, shift, limit in ceilings(bay, [(pallets, count)])
        }
        if stands and not (by_axle and _order_matters(bay, pallets, count, stands)):
            limits.setdefault(("weight", 0), {})[count] = max(stands.values()) + margin
            continue
        forward = [first for first in stands if np.less(*_even_loads(bay, first, count))]
        if forward:
            limits.setdefault(("front", max(forward)), {})[count] = bay.front_limit + margin
        if backward := stands.keys() - forward:
            limits.setdefault(("rear", min(backward)), {})[count] = bay.rear_limit + margin
    found = []
    for (rule, first), own in limits.items():
        on_rear = _rear_shares(bay, first, max(own))
        factors = {"weight": np.ones(max(own)), "front": 1 - on_rear, "rear": on_rear}[rule]
        name = rule if rule == "weight" else f"{rule} axle, from slot {first}"
        found.append(Knapsack(name, factors, np.array([own.get(n, -math.inf) for n in range(max(own) + 1)])))
    return found


def _rear_shares(bay: Bay, first: int, count: int) -> Floats:
    return np.array(((first + np.arange(count)) // 2 - bay.front) / (bay.rear - bay.front), dtype=float)


def _even_loads(bay: Bay, first: int, count: int) -> tuple[float, float]:
    """What the front and the rear axle allow equal pallets to weigh in all."""
    share = float(_rear_shares(bay, first, count).mean())
    return bay.front_limit / max(1 - share, 1e-9), bay.rear_limit / max(share, 1e-9)


def _order_matters(bay: Bay, pallets: Sequence[float], count: int, stands: dict[int, float]) -> bool:
    """Whether the axles stop usual loads in a usual order well below the ceiling. Either answer is valid."""
    mean, deviation = float(np.mean(pallets)), float(np.std(pallets))
    even, ceiling = max(min(_even_loads(bay, first, count)) for first in stands), max(stands.values())
    sorting = 2 * deviation / max(mean, 1e-9) * float(_rear_shares(bay, 0, count).std())
    heavy = count * mean + USUAL_DEVIATIONS * deviation * math.sqrt(count)
    return even < heavy and even * (1 + USUAL_SORTING * sorting) < ceiling
