"""The arrays that the compiled screen of loads reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from subproblems.truck_balance.bay import Bay


def screen_data(bay: Bay | None, orders: Sequence[Sequence[float]] = ()) -> tuple[Any, ...]:
    """Without a bay, everything stands. The first flag says that a load which fails is mended by no earlier stop."""
    moments = np.zeros((len(orders), 2, 2))
    for node, pallets in enumerate(orders):
        for parity in (0, 1):
            columns = (parity + np.arange(len(pallets))) // 2
            moments[node, parity] = (np.sort(pallets)[::-1] * columns).sum(), (np.sort(pallets) * columns).sum()
    flags = (False, False, False)
    limits: tuple[float, ...] = (0.0,) * 11
    if bay is not None:
        flags, (least, most) = (bay.dense and bay.every_leg, bay.every_leg, bay.dense), bay.axle_window(0)
        rearmost, tilt = (0, 0) if bay.dense else (bay.rearmost, bay.tilt)
        offset, empty = bay.empty_weight * (rearmost - bay.centre), bay.empty_weight
        margin = 1e-9 * (bay.payload + empty) * (bay.columns + abs(bay.front) + abs(bay.rear) + abs(rearmost))
        figures = (
            bay.columns,
            bay.front,
            bay.rear,
            -least,
            most,
            rearmost,
            offset,
            tilt,
            empty,
            bay.max_weight,
            margin,
        )
        limits = tuple(map(float, figures))
    counts = np.array([len(pallets) for pallets in orders], dtype=np.int64)
    weights, heaviest = (np.array([way([0.0, *pallets]) for pallets in orders], dtype=float) for way in (sum, max))
    return flags, limits, counts, weights, heaviest, moments
