"""Moves goods as early as can be, the most urgent first."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from decomp import Deadline, Verdict
from subproblems.restocking.depots import Depots, Goods, Lane, Moves, Restocking, Schedule


def restock(depots: Depots, hub: int, taken: Mapping[tuple[int, int], Goods]) -> tuple[Moves, float]:
    """The moves for tours that take these goods, by supplier and period, and how much they fail to bring in time."""
    spare, slack, away = [dict(stock) for stock in depots.stock], depots.slack, depots.between[hub]
    needs = []
    for supplier, period in sorted(taken, key=lambda slot: slot[1]):
        own = spare[supplier]
        for product, amount in taken[supplier, period].items():
            left = own.get(product, 0) - amount
            own[product] = max(left, 0)
            if left < -slack[product]:
                needs.append((period, supplier, product, -left))
    moves: Moves = {}
    short = 0.0
    for exchange in depots.exchanging:
        room_in, room_out, later = list(depots.capacity), list(depots.capacity), []
        for period, supplier, product, amount in needs:
            if period < exchange:
                short += amount
                continue
            wanted = amount if supplier == hub else min(amount, room_out[supplier])
            found = min(wanted, spare[hub].get(product, 0))
            spare[hub][product] = spare[hub].get(product, 0) - found
            sources = depots.holders[product]
            if len(sources) > 1:  # a truck that comes anyway, or else the least distance for each spare unit
                sources = sorted(
                    (s for s in sources if spare[s][product] > 0),
                    key=lambda s: (room_in[s] == depots.capacity[s]) * away[s] / spare[s][product],
                )
            for source in sources:
                part = 0 if source == hub else min(wanted - found, spare[source][product], room_in[source])
                if part > slack[product]:
                    spare[source][product] -= part
                    room_in[source] -= part
                    found += part
                    goods = moves.setdefault((Lane(hub, source, True), exchange), {})
                    goods[product] = goods.get(product, 0) + part
            if supplier != hub and found > 0:
                room_out[supplier] -= found
                goods = moves.setdefault((Lane(hub, supplier, False), exchange), {})
                goods[product] = goods.get(product, 0) + found
            if amount - found > slack[product]:
                later.append((period, supplier, product, amount - found))
        needs = later
    return moves, short + sum(need[3] for need in needs)


@dataclass(frozen=True)
class EagerRestocking:
    """Each supplier's tours go in its last periods, the lightest first."""

    depots: Depots
    name = "eager_restocking"
    heuristic = True

    def __call__(self, task: Restocking, deadline: Deadline) -> Verdict:
        depots, periods = self.depots, [0] * len(task.tours)
        free = {supplier: list(depots.routing) for supplier, _ in task.tours}
        for n in sorted(range(len(periods)), key=lambda n: -sum(depots.loads[stop] for stop in task.tours[n][1])):
            periods[n] = free[task.tours[n][0]].pop()
        taken = {(s, period): depots.wanted(stops) for (s, stops), period in zip(task.tours, periods, strict=True)}
        moves, short = restock(depots, task.hub, taken)
        if (
            not short
            and Counter(lane for lane, _ in moves) <= Counter(dict(task.moves))
            and depots.supplies(moves, taken)
        ):
            return Verdict.feasible(Schedule(tuple(periods), moves))
        return Verdict.unknown()
