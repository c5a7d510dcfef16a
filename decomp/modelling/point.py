"""A value for every variable of a model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from decomp.modelling.algebra import Linear, Row, Var

FEASIBILITY = 1e-6
"""A row counts as violated past this share of its right side (or of 1), as in the solvers."""


class Point:
    """Values of a model's variables: `point[x]`, or `point[2 * x + y]`. At an incumbent, integers are exact ints."""

    __slots__ = ("values",)

    def __init__(self, values: Sequence[float]) -> None:
        self.values = values

    @classmethod
    def of(cls, variables: Sequence[Var], values: Mapping[Var, float]) -> Point:
        """The point with these values. Thresholds follow their counts; all else is as near to 0 as it may be."""
        full = [min(max(0, var.lower), var.upper) for var in variables]
        for var, value in values.items():
            full[var.index] = value
            for step, threshold in enumerate(var.thresholds, 1):
                full[threshold.index] = int(value >= var.lower + step)
        return cls(full)

    def __getitem__(self, item: Linear) -> float:
        """A variable's or an expression's value."""
        if isinstance(item, Var):
            return self.values[item.index]
        expr = item.expr()
        return expr.constant + self._activity(expr.terms)

    def violates(self, row: Row, tolerance: float = FEASIBILITY) -> bool:
        """Whether the row fails here by more than the solvers' tolerance."""
        lower, upper = row.limits
        activity = self._activity(row.terms)
        excess = max(lower - activity, activity - upper)
        return excess > tolerance * max(1.0, abs(row.rhs), abs(activity))

    def _activity(self, terms: Mapping[Var, float]) -> float:
        values = self.values
        return sum([value * values[var.index] for var, value in terms.items()])
