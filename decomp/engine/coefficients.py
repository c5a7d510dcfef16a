"""Finds the coefficients that are too small for a solver, which would drop them without a word."""

from collections.abc import Callable, Mapping

from decomp.modelling.algebra import Row, Var, require_owner
from decomp.modelling.model import Model

SMALL = 1e-9
"""No solver can be relied on for a coefficient up to this size."""
NOISE = 1e-13
"""Beside a row's largest coefficient, a share that may be left over from rounding, as in a cut made of duals."""
NEGLIGIBLE = 1e-7
"""The share of a row's scale by which it may change, well within the solvers' tolerance."""


class CoefficientCheck:
    """A dropped coefficient that matters is an error. One that may not matter, or may be kept, gets a warning."""

    def __init__(self, zero: float, warn: Callable[[str], object]) -> None:
        """`zero` is the size up to which the solver drops a coefficient."""
        self._zero = zero
        self._warn = warn
        self._warned = False

    def model(self, model: Model) -> None:
        self.objective(model)
        for row in (*model.rows, *model.cuts):
            self.row(row)

    def objective(self, model: Model) -> None:
        require_owner(model._owner, model.objective.terms, "the objective")
        self._terms({var: cost for var, cost in model.objective.terms.items() if cost}, 1, "the objective")

    def row(self, row: Row) -> None:
        if min(map(abs, row.terms.values()), default=1) <= SMALL:
            self._terms(row.terms, abs(row.rhs), f"the row {row.name or _shortened(row)}")

    def _terms(self, terms: Mapping[Var, float], scale: float, place: str) -> None:
        largest = max(map(abs, terms.values()), default=0)
        small = {var: abs(value) for var, value in terms.items() if 0 < abs(value) <= SMALL}
        effects = {var: size * max(abs(var.lower), abs(var.upper)) for var, size in small.items()}
        if sum(effects.values()) <= NEGLIGIBLE * max(scale, largest):
            return
        var = max(effects, key=lambda var: (effects[var], small[var]))
        fault = f"in {place}, the coefficient {terms[var]:g} of {var.name} is too small for the solver"
        advice = f"Rescale the row or the variable so that it exceeds {SMALL:g}, or leave the term out"
        if NOISE * largest < small[var] <= self._zero:
            raise ValueError(f"{fault}, which would drop it. {advice}")
        if not self._warned:
            self._warned = True
            self._warn(f"{fault}, which may ignore it and prove something else. {advice}")


def _shortened(row: Row) -> str:
    return text if len(text := repr(row)) <= 80 else f"{text[:50]} ... {text[-25:]}"
