"""LP solves with duals, for cutting planes, classical Benders and column generation."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from decomp.backends import backend
from decomp.backends.contract import Unbounded
from decomp.deadline import Deadline
from decomp.modelling.algebra import Expr, Row, Var, require_owner
from decomp.modelling.coefficients import SMALL, CoefficientCheck
from decomp.modelling.model import Model
from decomp.modelling.point import Point

STALL = 20
"""Rounds of cuts without a better bound after which there are no more."""
STALE = 3
"""Rounds without use after which a slack cut leaves the LP."""


@dataclass(frozen=True)
class LpSolution:
    """An LP optimum. A dual is the objective's change per unit of a row's right side; a reduced cost, of a variable."""

    objective: float
    point: Point
    duals: Mapping[Row, float]
    reduced_costs: Mapping[Var, float]


class Relaxation:
    """A model's rows without integrality. Each `solve` takes in the rows and columns that were added since the last.

    Bounds and costs are read once, when a variable is taken in.
    """

    def __init__(self, model: Model, solver: str = "auto") -> None:
        """`solver` is as in `solve`."""
        self._model = model
        self._lp = backend(solver).linear_program()
        self._coefficients = CoefficientCheck(warnings.warn)
        self._positions: dict[Row, int] = {}
        self._columns = 0
        self._rows = 0

    def solve(self, deadline: Deadline | None = None) -> LpSolution | None:
        """The optimum, or None if the LP is infeasible. At the deadline it leaves as `Deadline.check` does."""
        self._take_in()
        model, sign = self._model, self._model.sign
        try:
            outcome = self._lp.solve(deadline or Deadline())
        except Unbounded:
            raise ValueError("the LP is unbounded: give its variables bounds") from None
        if outcome is None:
            return None
        point = Point._over(model.variables, outcome.values)
        duals = {row: sign * dual for row, dual in zip(self._positions, outcome.duals, strict=True)}
        reduced = {var: sign * cost for var, cost in zip(model.variables, outcome.reduced_costs, strict=True)}
        return LpSolution(point[model.objective], point, duals, reduced)

    def cut(self, rows: Iterable[Row]) -> None:
        """Add rows to this LP alone."""
        self._take_in()
        self._add(rows)

    def drop(self, rows: Iterable[Row]) -> None:
        """Leave rows out of the next solves, such as cuts that have gone slack. The model keeps them."""
        self._lp.remove_rows([self._positions.pop(row) for row in rows])
        self._positions = {row: position for position, row in enumerate(self._positions)}

    def _take_in(self) -> None:
        model, positions = self._model, self._positions
        costs = model.objective.terms
        if not self._columns:
            self._coefficients.objective(model)
        for var in model.variables[self._columns :]:
            for row, value in model.columns.get(var, {}).items():
                if abs(value) <= SMALL:
                    self._coefficients.row(row)
            entries = {positions[row]: value for row, value in model.columns.get(var, {}).items() if row in positions}
            self._lp.add_column(var, model.sign * costs.get(var, 0), entries)
        self._add(model.rows[self._rows :])
        self._columns, self._rows = len(model.variables), len(model.rows)

    def _add(self, rows: Iterable[Row]) -> None:
        fresh = [row for row in dict.fromkeys(rows) if row not in self._positions]
        for row in fresh:
            require_owner(self._model._owner, row.terms, "a row")
            self._coefficients.row(row)
        self._lp.add_rows(fresh)
        for row in fresh:
            self._positions[row] = len(self._positions)


def cutting_planes(
    model: Model, separate: Callable[[Point], list[Row]], solver: str, deadline: Deadline
) -> Iterator[LpSolution | None]:
    """The LP optimum after each round of cuts, until none is found, they stop helping, or the LP is infeasible."""
    lp = Relaxation(model, solver)
    idle: dict[Row, int] = {}  # for how many rounds each cut has not been needed
    history: list[float] = []
    while True:
        yield (solution := lp.solve(deadline))
        if solution is None:
            return
        history.append(solution.objective)
        stalled = len(history) > STALL and abs(history[-1] - history[-STALL]) <= 1e-5 * abs(history[-1])
        if stalled or not (cuts := separate(solution.point)):
            return
        idle = {row: 0 if solution.duals[row] else rounds + 1 for row, rounds in idle.items()}
        stale = [row for row, rounds in idle.items() if rounds >= STALE and _slack(row, solution.point)]
        lp.drop(stale)
        for row in stale:
            del idle[row]
        lp.cut(cuts)
        idle |= dict.fromkeys(cuts, 0)


def _slack(row: Row, point: Point) -> bool:
    return abs(point[Expr(row.terms)] - row.rhs) > 1e-6
