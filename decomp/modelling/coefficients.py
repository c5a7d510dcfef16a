"""Coefficients that are too small for a solver, which would drop them without a word."""

import math
from collections.abc import Callable, Mapping

from decomp.modelling.algebra import Expr, Row, Var, require_owner
from decomp.modelling.model import Model
from decomp.modelling.point import FEASIBILITY

SMALL = 1e-9
"""SCIP drops coefficients up to this size. Gurobi keeps them down to `NOISE`, but cannot be relied on for them."""
NOISE = 1e-13
NEGLIGIBLE = 1e-7
"""The share of a row's scale by which it may change, well within the solvers' tolerance."""

_ADVICE = f"Rescale the row or the variable so that it exceeds {SMALL:g}, bound the variable, or leave the term out"


def too_small(terms: Mapping[Var, float], scale: float) -> Var | None:
    """The variable whose small coefficient matters most, unless all such terms together are negligible."""
    if min(map(abs, terms.values()), default=1) > SMALL:
        return None
    small = {var: abs(value) for var, value in terms.items() if 0 < abs(value) <= SMALL}
    effects = {var: size * max(abs(var.lower), abs(var.upper)) for var, size in small.items()}
    if sum(effects.values()) <= NEGLIGIBLE * max(abs(scale), *map(abs, terms.values())):
        return None
    return max(effects, key=lambda var: (effects[var], small[var]))


def rescaled(row: Row) -> Row:
    """The row times a power of two, such that a solver keeps the small coefficient that matters most."""
    if (var := too_small(row.terms, row.rhs)) is None:
        return row
    size = abs(row.terms[var])
    if size <= NOISE * max(map(abs, row.terms.values())):
        return row
    factor = 2.0 ** math.ceil(math.log2(1000 * SMALL / size))
    return Row(factor * Expr(row.terms), row.sense, factor * row.rhs)


def _always_holds(row: Row) -> bool:
    """Whether the variables' bounds imply the row, with its terms and without."""
    ends = [sorted((value * var.lower, value * var.upper, 0)) for var, value in row.terms.items()]
    lower, upper = row.limits
    return lower <= sum(end[0] for end in ends) and sum(end[-1] for end in ends) <= upper


class CoefficientCheck:
    """Warns once of a small coefficient that may matter. It is no error, as other rows may keep its variable small."""

    def __init__(self, warn: Callable[[str], object]) -> None:
        self._warn = warn
        self._warned = False

    def model(self, model: Model) -> None:
        self.objective(model)
        for row in model.cuts:
            require_owner(model._owner, row.terms, "a cut")
        for row in (*model.rows, *model.cuts):
            self.row(row)

    def objective(self, model: Model) -> None:
        terms = model.objective.terms
        require_owner(model._owner, terms, "the objective")
        if (var := too_small(terms, 1)) is not None:
            self._report(f"the cost {terms[var]:g} of {var.name}")

    def row(self, row: Row) -> None:
        if (var := too_small(row.terms, row.rhs)) is None:
            return
        if _always_holds(row):
            return
        text = repr(row)
        shown = row.name or (text if len(text) <= 80 else f"{text[:50]} ... {text[-25:]}")
        fault = f"in the row {shown}, the coefficient {row.terms[var]:g} of {var.name}"
        largest = max(map(abs, row.terms.values()))
        if largest <= SMALL and abs(row.rhs) <= FEASIBILITY and (row.rhs or largest > NOISE):
            raise ValueError(f"{fault} is too small: the solver would drop the whole row. Rescale it to numbers near 1")
        self._report(fault)

    def _report(self, fault: str) -> None:
        if not self._warned:
            self._warned = True
            self._warn(f"{fault} is too small for the solver, which may drop it and prove a wrong result. {_ADVICE}")
