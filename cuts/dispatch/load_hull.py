"""Cuts from the list of all loads that one trip might take.

Give each order any value, and let the limit be the greatest total of a listed load. The list holds every load that
fits, and loses one only to a proof that it does not. So no trip exceeds the limit. An LP merely suggests the values:
the limit is computed from the list, in whole numbers.
"""

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from decomp import Deadline, Expr, Model, Relaxation, Row
from subproblems.bin_packing import coarse

MOST_LOADS = 40_000
MOST_ORDERS = 62
STEPS = 1000
"""The value of an order that needs a whole trip."""

GONE = -(10**9)
REMEMBERED = 40

Limit = tuple[dict[int, int], int]
"""Values of orders, and the most that one trip takes."""


class LoadHull:
    """Lists the loads of the first `orders`, as long as they are few. Cuts leave the other orders out.

    limits, clashes: what a load must keep to be listed.
    conflict: gives some of a load's orders that are proven not to fit together, or else none.
    """

    def __init__(
        self,
        orders: Sequence[int],
        limits: Sequence[Limit],
        clashes: Sequence[Collection[int]],
        conflict: Callable[[list[int]], Sequence[int]],
        deadline: Deadline,
    ) -> None:
        self._conflict, self._deadline = conflict, deadline
        self._bit: dict[int, int] = {}
        grids = [(coarse(limit), values, limit) for values, limit in limits if limit]
        masks, room = np.zeros(1, np.int64), np.array([[steps(limit) for steps, _, limit in grids]], np.int16)
        for order in orders[:MOST_ORDERS]:
            needs = np.array([steps(values.get(order, 0)) for steps, values, _ in grids], np.int16)
            joins = (room >= needs).all(axis=1) & (masks & self._mask(clashes[order]) == 0)
            if len(masks) + joins.sum() > MOST_LOADS:
                break
            self._bit[order] = 1 << len(self._bit)
            masks = np.concatenate([masks, masks[joins] | self._bit[order]])
            room = np.concatenate([room, room[joins] - needs])
        self._masks = masks
        self._holding = {order: np.flatnonzero(masks & bit) for order, bit in self._bit.items()}
        self._base = np.zeros(len(masks), np.int64)  # GONE for the loads that are refuted
        self._checked: set[int] = set()
        self._useful: dict[int, None] = {}

    def separate(self, shares: Mapping[int, float], trips: float) -> Limit | None:
        """A limit that these shares of orders break on so many trips, unless some mix of listed loads covers them."""
        model, wanted = Model(), {order: share for order, share in shares.items() if order in self._bit}
        rows = {order: model.add(Row(Expr(), ">=", share)) for order, share in wanted.items()}
        lp, columns, support = Relaxation(model, "scip"), {}, self._mask(wanted)
        fresh = [self._bit[order] for order in wanted] + [mask & support for mask in self._useful]
        within = np.flatnonzero(self._masks & ~support == 0)[::-1]  # among equals, a load with more orders comes first
        while wanted:
            for mask in fresh:
                if mask not in columns:
                    columns[mask] = model.continuous(cost=1, column={rows[o]: 1 for o in self._orders(mask)})
            solution = lp.solve(self._deadline)
            assert solution is not None
            if solution.objective <= trips:
                break
            values = {order: max(0, int(solution.duals[row] * STEPS + 1e-6)) for order, row in rows.items()}
            totals = self._base.copy()
            for order, value in values.items():
                totals[self._holding[order]] += value
            best = self._best(totals, within)
            if totals[best] <= STEPS or (mask := int(self._masks[best])) in columns:
                return self._lifted(values, totals, int(totals[best]))
            fresh = [mask]
            self._useful = dict.fromkeys([mask, *self._useful][:REMEMBERED])
        return None

    def _lifted(self, values: dict[int, int], totals: NDArray[np.int64], limit: int) -> Limit | None:
        """Each order in turn gains what the best load with it lacks to the limit."""
        for order, loads in self._holding.items():
            gain = limit - int(totals[self._best(totals, loads)])
            values[order] = values.get(order, 0) + gain
            totals[loads] += gain
        return (values, int(totals.max())) if limit else None

    def _best(self, totals: NDArray[np.int64], among: NDArray[np.intp]) -> int:
        """The load with the greatest total that is not refuted. Those that turn out to be are struck from the list."""
        while (mask := int(self._masks[best := int(among[totals[among].argmax()])])) not in self._checked:
            self._deadline.check()
            if core := self._mask(self._conflict(self._orders(mask))):
                refuted = self._masks & core == core
                totals[refuted] = self._base[refuted] = GONE
            else:
                self._checked.add(mask)
        return best

    def _mask(self, orders: Collection[int]) -> int:
        return sum([self._bit.get(order, 0) for order in orders])

    def _orders(self, mask: int) -> list[int]:
        return [order for order, bit in self._bit.items() if mask & bit]
