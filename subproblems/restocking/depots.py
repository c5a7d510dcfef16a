"""Suppliers, their stock and their consumers' demand, by number; and the task and the witness of these checkers."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

SLACK = 1e-10
"""The share by which floating-point sums may pass a limit."""


class Lane(NamedTuple):
    """The way between the hub and another supplier, in one direction."""

    hub: int
    other: int
    inbound: bool

    @property
    def ends(self) -> tuple[int, int]:
        return (self.other, self.hub) if self.inbound else (self.hub, self.other)


Goods = dict[int, float]
Moves = dict[tuple[Lane, int], Goods]
"""What moves on each lane in each period."""


class Restocking(NamedTuple):
    """The task. `tours` are suppliers with their consumers; `moves` is the most on each lane, over all periods."""

    hub: int
    tours: tuple[tuple[int, tuple[int, ...]], ...]
    moves: tuple[tuple[Lane, int], ...]


class Schedule(NamedTuple):
    """The witness."""

    periods: tuple[int, ...]  # of each tour
    moves: Moves


@dataclass(frozen=True, eq=False)
class Depots:
    capacity: Sequence[float]
    stock: Sequence[Goods]
    demand: Sequence[Goods]
    between: Sequence[Sequence[float]]  # the suppliers' distances
    routing: Sequence[int]
    exchanging: Sequence[int]  # without those after the last routing period, which are of no use
    unit: float = 1  # what a whole unit of the instance counts here

    @cached_property
    def loads(self) -> list[float]:
        return [sum(goods.values()) for goods in self.demand]

    @cached_property
    def holders(self) -> dict[int, list[int]]:
        """For each product in demand, the suppliers that stock it."""
        products = sorted({product for goods in self.demand for product in goods})
        return {product: [s for s, stock in enumerate(self.stock) if stock.get(product)] for product in products}

    @cached_property
    def slack(self) -> Goods:
        return {p: SLACK * amount for p, amount in self.wanted(range(len(self.demand))).items()}

    @cached_property
    def spare(self) -> Goods:
        """No more than this of each product is left over in the end."""
        wanted = self.wanted(range(len(self.demand)))
        stock = {p: sum(self.stock[s][p] for s in holders) for p, holders in self.holders.items()}
        return {p: stock[p] - wanted[p] + 100 * self.slack[p] for p in stock}

    def lanes(self, hub: int) -> list[Lane]:
        return [Lane(hub, s, inbound) for s in range(len(self.stock)) if s != hub for inbound in (True, False)]

    def carries(self, supplier: int, load: float) -> bool:
        return load <= self.capacity[supplier] * (1 + SLACK)

    def wanted(self, consumers: Sequence[int]) -> Goods:
        total: Goods = {}
        for consumer in consumers:
            for product, amount in self.demand[consumer].items():
                total[product] = total.get(product, 0) + amount
        return total

    def supplies(self, moves: Moves, taken: Mapping[tuple[int, int], Goods]) -> bool:
        """Whether the moves fit their trucks, and no stock runs out if each supplier and period takes these goods."""
        changes: dict[int, Counter[tuple[int, int]]] = {
            period: Counter() for period in (*self.routing, *self.exchanging)
        }
        for (lane, period), goods in moves.items():
            for end, sign in zip(lane.ends, (-1, 1), strict=True):
                changes[period].update({(end, product): sign * amount for product, amount in goods.items()})
        for (supplier, period), goods in taken.items():
            changes[period].update({(supplier, product): -amount for product, amount in goods.items()})
        gained: Counter[tuple[int, int]] = Counter()
        for period in sorted(changes):
            gained.update(changes[period])
            if any(self.stock[s].get(p, 0) + gained[s, p] < -2 * self.slack[p] for s, p in changes[period]):
                return False
        return all(self.carries(lane.other, sum(goods.values())) for (lane, _), goods in moves.items())
