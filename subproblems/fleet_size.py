"""Lower bounds on the trucks that must visit a set of customers, whatever their routes."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from subproblems.fleet_loading.orders import Orders
from subproblems.truck_balance.ceiling import ceiling

Sizes = NDArray[np.float64]
Counts = NDArray[np.int64]


class FleetSize:
    """Each truck has a capacity for each resource. `sizes[resource, node]` is a customer's demand."""

    def __init__(self, sizes: Sequence[Sequence[float]], capacities: Sequence[float]) -> None:
        self.sizes: Sizes = np.array(sizes, dtype=float)
        self.capacities = list(capacities)

    def quick(self, totals: Sizes) -> Counts:
        """The bound of many sets at once, from their `totals[resource, set]`."""
        fill = np.max([total / capacity for total, capacity in zip(totals, self.capacities, strict=True)], axis=0)
        trucks: Counts = np.maximum(np.ceil(fill - 1e-9), 1).astype(np.int64)
        return trucks

    def doubtful(self, totals: Sizes, trucks: Counts) -> NDArray[np.bool_]:
        """The sets for which `thorough` may give more than `quick` did."""
        return np.zeros(trucks.shape, dtype=bool)

    def thorough(self, customers: tuple[int, ...]) -> int:
        return int(self.quick(self.sizes[:, customers].sum(axis=1, keepdims=True))[0])


class ByWeightAndPlaces(FleetSize):
    def __init__(self, orders: Orders) -> None:
        sizes = [[sum(pool) for pool in orders.pools], [float(len(pool)) for pool in orders.pools]]
        super().__init__(sizes, [orders.bay.max_weight, orders.bay.places])


class ByLoading(ByWeightAndPlaces):
    """Also knows that the axles allow some numbers of pallets less than the payload.

    A truck that serves the set may carry other customers' pallets too, and they may balance it. So k pallets of the set
    weigh at most the ceiling of some n >= k pallets, less the n - k lightest of the others.
    """

    MAX_THOROUGH = 8

    def __init__(self, orders: Orders) -> None:
        super().__init__(orders)
        self._orders = orders
        pallets = sorted(weight for pool in orders.pools for weight in pool)
        counts = range(1, min(orders.bay.places, len(pallets)) + 1)
        self._ceilings = [0.0, *(ceiling(orders.bay, [(pallets, count)]) for count in counts)]
        self._known: dict[tuple[int, ...], int] = {}
        self._margin = 1000 * orders.bay.slack
        # most[r, n] bounds the weight of n pallets on r trucks.
        parts, trucks = self._parts(pallets), self.quick_without_axles()
        most = np.full((2 * trucks + 3, len(pallets) + 1), -np.inf)
        most[0, 0] = 0
        for row in range(1, len(most)):
            for count, weight in enumerate(parts):
                most[row, count:] = np.maximum(most[row, count:], most[row - 1, : most.shape[1] - count] + weight)
        most[-1] = np.inf
        self._most = most + self._margin
        self._worst_loss = max(0.0, *(min(self.capacities[0], sum(pallets[-n:])) - parts[n] for n in counts), 0.0)

    def quick_without_axles(self) -> int:
        return int(super().quick(self.sizes.sum(axis=1, keepdims=True))[0])

    def quick(self, totals: Sizes) -> Counts:
        trucks, counts = super().quick(totals), np.rint(totals[1]).astype(np.int64)
        while (short := self._most[trucks, counts] < totals[0]).any():
            trucks = trucks + short
        return trucks

    def doubtful(self, totals: Sizes, trucks: Counts) -> NDArray[np.bool_]:
        near: NDArray[np.bool_] = totals[0] > trucks * (self.capacities[0] - self._worst_loss)
        return near & (trucks <= self.MAX_THOROUGH)

    def thorough(self, customers: tuple[int, ...]) -> int:
        """Counts per truck must exist for which every group of trucks bears as many of the set's lightest pallets."""
        if customers not in self._known:
            pools, inside = self._orders.pools, set(customers)
            lightest = list(accumulate(sorted(w for node in customers for w in pools[node]), initial=0.0))
            parts = self._parts(sorted(w for node, pool in enumerate(pools) if node not in inside for w in pool))
            trucks = super().thorough(customers)
            while trucks <= self.MAX_THOROUGH and not any(
                self._bears(counts, parts, lightest) for counts in self._counts(parts, lightest, trucks)
            ):
                trucks += 1
            self._known[customers] = trucks
        return self._known[customers]

    def _parts(self, others: Sequence[float]) -> list[float]:
        """For each k, a bound on the weight of k pallets that may ride with some of `others`, which are sorted."""
        extra = list(accumulate(others[: len(self._ceilings)], initial=0.0))
        parts = [
            max(c - e for c, e in zip(self._ceilings[k:], extra, strict=False)) for k in range(len(self._ceilings))
        ]
        return [0.0, *parts[1:]]

    def _counts(self, parts: list[float], lightest: list[float], trucks: int) -> Iterator[tuple[int, ...]]:
        """The ways to share the pallets among the trucks, in falling order, that could bear their total weight."""
        best = max(parts)

        def extended(counts: tuple[int, ...], left: int, weight: float) -> Iterator[tuple[int, ...]]:
            if not left:
                yield counts
            elif (rest := trucks - len(counts)) > 0:
                for count in range(math.ceil(left / rest), min(counts[-1] if counts else len(parts) - 1, left) + 1):
                    taken = len(lightest) - 1 - left + count
                    room = weight + parts[count] + self._margin
                    if lightest[taken] <= room and lightest[-1] <= room + (rest - 1) * best:
                        yield from extended((*counts, count), left - count, weight + parts[count])

        return extended((), len(lightest) - 1, 0.0)

    def _bears(self, counts: tuple[int, ...], parts: list[float], lightest: list[float]) -> bool:
        groups = {(0, 0.0)}
        for count in counts:
            groups |= {(taken + count, weight + parts[count]) for taken, weight in groups}
        return all(lightest[taken] <= weight + self._margin for taken, weight in groups)
