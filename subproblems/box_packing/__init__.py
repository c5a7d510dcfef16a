"""Decides whether boxes fit a container, unrotated. Sizes are whole numbers, so no packing rests on a tolerance."""

from decomp.problems.boxes.hold import Hold, Spot
from subproblems.box_packing.bounds import volume_bounds
from subproblems.box_packing.exact import exact_packing
from subproblems.box_packing.heuristics import block_search, george_robinson
from subproblems.box_packing.task import Cargo, Stock, fills

__all__ = [
    "Cargo",
    "Hold",
    "Spot",
    "Stock",
    "block_search",
    "exact_packing",
    "fills",
    "george_robinson",
    "volume_bounds",
]
