"""The types of the methods' options."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from decomp import Var, Verdict
from decomp.modelling.algebra import Linear
from decomp.modelling.stages import CutRule
from subproblems.outbound import Outbound

CostCuts = Callable[
    [Callable[[Outbound], Linear], Mapping[tuple[int, int], Var], Callable[[Iterable[Outbound]], dict[Any, Verdict]]],
    CutRule,
]
"""Makes a cut rule from what the master pays for a task, its variables by shipment and dock, and a way to check."""
