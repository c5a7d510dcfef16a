"""The rows of the route master with splits, and the columns' entries in them.

Each customer gets its number of pallets, and these weigh as much as its order. Each knapsack's routes together keep
their limits, which takes back most of what coarse loads let a single route gain. Every plan keeps all these rows.
"""

import math, os
from collections.abc import Iterable, Sequence

import numpy as np

from decomp import Duals, Model, Row, total
from decomp.problems.distances import Matrix, tour_length
from subproblems.route_pricing.routes import Floats
from subproblems.route_splits import Stops
from subproblems.split_pricing.columns import Deliveries, SplitRoute
from subproblems.split_pricing.knapsacks import Knapsack
from subproblems.truck_balance.bay import Cargo


class DeliveryRows:
    """Adds them to a model. `pools` are the orders, lightest pallet first, and `trucks` limits the routes.

    Pallets are numbered through all orders. If `by_pallet`, a customer's k heaviest pallets are delivered at least k
    times for each k, in place of the one row on weight.
    """

    def __init__(
        self,
        model: Model,
        costs: Matrix,
        pools: Sequence[Sequence[float]],
        knapsacks: Sequence[Knapsack],
        trucks: float,
        by_pallet: bool,
    ) -> None:
        self.costs, self.knapsacks = costs, knapsacks
        self.first = np.cumsum([0, *map(len, pools)])
        self.weights = np.array([weight for pool in pools for weight in pool], dtype=float)
        self.owners = np.repeat(np.arange(len(pools)), np.diff(self.first))
        self.slots = max((len(knapsack.factors) for knapsack in knapsacks), default=1)
        self._entries = {node: _entries(np.array(pool), by_pallet) for node, pool in enumerate(pools) if node}
        self._served = {
            node: [model.add(total([]) == len(pools[node]), f"pallets[{node}]")]
            + [model.add(total([]) >= 0, f"weight[{node}]") for _ in lines[1:]]
            for node, lines in self._entries.items()
        }
        self._orders = list(map(len, pools))
        self._lines = {node: [dict(enumerate(line, int(self.first[node]))) for line in lines[1:].tolist()] for node, lines in self._entries.items()}
        self._visits = {node: model.add(total([]) >= 2, f"visits[{node}]") for node in self._served if len(pools[node]) > 2 and not os.environ.get("NV")}
        self._loads = [model.add(total([]) <= 0, f"load[{knapsack.name}]") for knapsack in knapsacks]
        self._scales = [max(float(knapsack.limits.max()), 1e-9) / len(knapsack.factors) for knapsack in knapsacks]
        self._trucks = [model.add(total([]) <= trucks, "trucks")] if trucks < math.inf else []

    def pallet_prices(self, duals: Duals) -> Floats:
        rows = self._served
        return np.concatenate([np.dot([duals[row] for row in rows[node]], own) for node, own in self._entries.items()])

    def count_prices(self, duals: Duals) -> Floats:
        """Of a visit with k pallets, at the customer's k-th pallet."""
        by_node = np.zeros(len(self._orders))
        by_node[list(self._visits)] = [duals[row] for row in self._visits.values()]
        prices = by_node[self.owners]
        prices[self.first[2:] - 1] *= 2
        return prices

    def guessed_duals(self, prices: Floats, by_weight: float) -> Duals:
        """Duals at which a customer's average pallet has its price, and `by_weight` of that goes by its weight."""
        duals = dict.fromkeys([*self._loads, *self._trucks, *self._visits.values()], 0.0)
        for node, row in self._visits.items():
            duals[row] = min(float(np.partition(self.costs[node], 1)[1]), prices[node]) / 2
        for node, (count, *weight) in self._served.items():
            own = self.weights[self.first[node] : self.first[node + 1]]
            slope = by_weight * prices[node] * float(np.ptp(own) / max(own.mean(), 1e-100))
            duals |= {count: prices[node]} | dict.fromkeys(weight, slope)
        return Duals(duals, {}, ())

    def load_price(self, duals: Duals, knapsack: int) -> float:
        """What a unit of a knapsack's load costs."""
        return -duals[self._loads[knapsack]] / self._scales[knapsack]

    def truck_price(self, duals: Duals) -> float:
        return -sum(duals[row] for row in self._trucks)

    def excess(self, route: Deliveries) -> float:
        """By how much a route passes its knapsack's limit, in shares of that limit for one slot."""
        _, factors, limits = self.knapsacks[route.knapsack]
        count = len(route.pallets)
        load = float(np.dot(self.weights[list(route.pallets[::-1])], factors[:count]))
        return (load - float(limits[count])) / self._scales[route.knapsack]

    def cargo(self, route: Deliveries) -> Cargo:
        return tuple(tuple(self.weights[list(pallets)].tolist()) for pallets in route.by_stop)

    def deliveries(self, stops: Stops, pallets: Sequence[Iterable[int]], knapsack: int) -> Deliveries:
        """With each stop's pallets in the order that loads the knapsack least."""
        factors = self.knapsacks[knapsack].factors
        ordered = [sorted(own, reverse=bool(factors[0] >= factors[-1])) for own in pallets]
        return Deliveries(stops, tuple(map(len, ordered)), tuple(p for own in ordered for p in own), knapsack)

    def column(self, route: Deliveries) -> SplitRoute:
        entries: dict[Row, float] = dict.fromkeys(self._trucks, 1.0) | {self._loads[route.knapsack]: self.excess(route)}
        for stop, pallets in zip(route.stops, route.by_stop, strict=True):
            served, whole = self._served[stop], len(pallets) == self._orders[stop]
            values = [len(pallets), *(() if whole else (sum(line[p] for p in pallets) for line in self._lines[stop]))]
            for row, value in zip(served, values, strict=False):
                entries[row] = entries.get(row, 0.0) + value
            if stop in self._visits:
                entries[self._visits[stop]] = entries.get(self._visits[stop], 0.0) + 1 + whole
        packed = bytes((0, *route.stops)).ljust(self.slots + 2, b"\0")
        return SplitRoute(route, tour_length(self.costs, route.stops), entries, None, packed)

    def columns(self, trucks: Iterable[tuple[Stops, Cargo]]) -> list[SplitRoute]:
        """Those of a plan. Each truck gets the knapsack that it loads least, and some knapsack holds it."""
        numbers: dict[tuple[int, float], list[int]] = {}
        for pallet, key in enumerate(zip(self.owners.tolist(), self.weights.tolist(), strict=True)):
            numbers.setdefault(key, []).append(pallet)
        columns = []
        for stops, cargo in trucks:
            pallets = [[numbers[stop, weight].pop() for weight in own] for stop, own in zip(stops, cargo, strict=True)]
            sized = [at for at, knapsack in enumerate(self.knapsacks) if len(knapsack.factors) >= sum(map(len, cargo))]
            columns.append(self.column(min((self.deliveries(stops, pallets, at) for at in sized), key=self.excess)))
        return columns


def _entries(pool: Floats, by_pallet: bool) -> Floats:
    """A line for each of a customer's rows, with each pallet's entry. All but the first sum to 0 over the order."""
    steps = np.unique(pool)[1:]
    lines = (pool >= steps[:, None]) * 1.0 if by_pallet or len(steps) < 2 else (pool[None] - pool[0]) / np.ptp(pool)
    return np.vstack([np.ones(len(pool)), lines - lines.mean(axis=1, keepdims=True)])
