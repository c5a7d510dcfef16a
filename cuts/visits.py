"""Chvátal-Gomory cuts on the sizes of one customer's deliveries, for the route master with splits.

The visits bring all of the customer's d pallets. So for any t, their sizes over t sum to d / t. Rounded up, they sum to
at least the ceiling of that, and rounded down to at most its floor. With t = d - 1, the first says that a customer gets
its whole order at once or has two visits (Archetti, Bouchard and Desaulniers).
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from subproblems.split_pricing.columns import VisitSum, visits

VIOLATION = 0.02


class VisitCuts:
    """`orders[node]` is a customer's number of pallets."""

    def __init__(self, orders: Sequence[int]) -> None:
        self._orders = orders

    def __call__(self, amounts: Mapping[Any, float]) -> list[VisitSum]:
        places, stops, counts = visits(list(amounts))
        sizes = np.zeros((len(self._orders), max(self._orders)))
        np.add.at(sizes, (stops, counts - 1), np.array(list(amounts.values()))[places])
        cuts = []
        for node in np.flatnonzero((abs(sizes - sizes.round()) > VIOLATION).any(axis=1)).tolist():
            order = self._orders[node]
            shares = np.arange(1, order + 1) / np.arange(1, order + 1)[:, None]
            for sign, values in ((1, np.ceil(shares)), (-1, np.floor(shares))):
                missed = sign * (values[:, -1] - (values * sizes[node, :order]).sum(axis=1))
                if missed.max() > VIOLATION:
                    line = values[missed.argmax()]
                    cuts.append(VisitSum(node, line, ">=" if sign > 0 else "<=", line[-1], "delivery_sizes"))
        return cuts
