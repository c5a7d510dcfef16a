"""Deals layers, or whole piles, evenly to a fleet."""

import heapq
from collections.abc import Sequence

from decomp import Deadline
from master.layer_loading.order import Order
from subproblems.layer_stacking.hold import Hold, Pile
from subproblems.layer_stacking.piles import full_piles


def deal_layers(order: Order, hold: Hold, due: Sequence[int]) -> list[list[Pile]]:
    """Piles of one layer. Each truck gets about the same mix, as in the optimum of the LP over the whole fleet."""
    days = [[(kind,) for kind, count in order.share(day, day) for _ in range(count)] for day in range(order.days)]
    return _deal(order, hold, due, days, whole=False)


def deal_piles(order: Order, hold: Hold, due: Sequence[int], days: Sequence[Sequence[Pile]]) -> list[list[Pile]]:
    return _deal(order, hold, due, days, whole=True)


def piles_by_day(order: Order, hold: Hold, deadline: Deadline) -> list[list[Pile]]:
    return [full_piles(hold, order.share(day, day), deadline) for day in range(order.days)]


def _deal(
    order: Order, hold: Hold, due: Sequence[int], days: Sequence[Sequence[Pile]], whole: bool
) -> list[list[Pile]]:
    def shares(pile: Pile) -> tuple[float, float]:
        """Of a truck's weight, and of its floor."""
        pallets = 1 if whole else hold.height(pile) / hold.room
        return (hold.weight(pile) - (1 - pallets) * hold.base_weight) / hold.bay.max_weight, pallets / hold.bay.places

    sizes = {pile: shares(pile) for piles in days for pile in set(piles)}
    totals = [[sum(sizes[pile][part] for pile in piles) for part in (0, 1)] for piles in days]
    trucks: list[list[Pile]] = [[] for _ in range(due[-1])]
    quotas = _quotas([max(total) for total in totals], due, order.ordered)
    for piles, total, quota in zip(days, totals, quotas, strict=True):
        if not piles:
            continue
        scarce = total.index(max(total))
        ranked = sorted(piles, key=lambda pile: (-sizes[pile][scarce], -sizes[pile][1 - scarce], pile))
        half = max(total) / max(1, len(piles)) / 2
        neediest = sorted((half / wanted, truck, half) for truck, wanted in quota.items())
        for pile in ranked:
            _, truck, filled = neediest[0]
            trucks[truck].append(pile)
            filled += sizes[pile][scarce]
            heapq.heapreplace(neediest, (filled / quota[truck], truck, filled))
    return trucks


def _quotas(sizes: Sequence[float], due: Sequence[int], ordered: bool) -> list[dict[int, float]]:
    """How much of each day each truck should get, so that all end up as evenly filled as the days allow."""
    quotas, filled, before = [], [0.0] * due[-1], 0.0
    for size, trucks in zip(sizes, due, strict=True):
        if ordered:
            each = sum(sizes) / trucks
            quota = [min(before + size, (truck + 1) * each) - max(before, truck * each) for truck in range(trucks)]
        else:
            lowest = sorted(filled[:trucks])
            level, water = float("inf"), size
            for count, fill in enumerate(lowest, 1):
                water += fill
                level = min(level, water / count)
            quota = [level - fill for fill in filled[:trucks]]
        least = min(1e-9 * size, max(quota))
        quotas.append({truck: max(part, 1e-12) for truck, part in enumerate(quota) if part >= least})
        for truck, part in quotas[-1].items():
            filled[truck] += part
        before += size
    return quotas
