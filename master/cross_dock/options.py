"""The methods' options: their types and checks."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from decomp import InputError, Var, Verdict
from decomp.modelling.algebra import Linear
from decomp.modelling.stages import CutRule
from subproblems.outbound import Outbound

CostCuts = Callable[
    [Callable[[Outbound], Linear], Mapping[tuple[int, int], Var], Callable[[Iterable[Outbound]], dict[Any, Verdict]]],
    CutRule,
]
"""Makes a cut rule from what the master pays for a task, its variables by shipment and dock, and a way to check."""


def require_switch(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return value


def require_patience(value: object) -> float | None:
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool) and value > 0):
        return value
    raise InputError(f"patience must be a positive number of seconds, or null, not {value!r}")
