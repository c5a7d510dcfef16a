"""Examines one integer point: its verdicts, its cuts, and the plan that it yields."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from decomp.deadline import Deadline
from decomp.engine.checking import Checking
from decomp.engine.ledger import Ledger
from decomp.engine.patience import Patience
from decomp.engine.payments import Payments, rows_in_force, single_variable
from decomp.engine.result import Solution
from decomp.engine.shrinking import Decided, conflict, shrink_conflicts, shrink_costs
from decomp.errors import ProofError
from decomp.modelling.algebra import Row, Var
from decomp.modelling.coefficients import CoefficientCheck
from decomp.modelling.model import Model
from decomp.modelling.point import FEASIBILITY, Point
from decomp.modelling.stages import Decomposition, Rows, listed
from decomp.verdict import Verdict, name_of


@dataclass
class Finding:
    """What an examination found. A point with neither cuts nor undecided tasks is accepted."""

    cuts: list[Row] = field(default_factory=list)
    undecided: list[tuple[Decomposition, Any]] = field(default_factory=list)
    witnesses: dict[Any, Any] = field(default_factory=dict)
    dues: dict[Var, tuple[float, float]] = field(default_factory=dict)  # as `Payments` explains them
    whole: bool = True  # every task has a witness


class Judge:
    """Applies a model's lazy rules to points, and keeps the account of its cuts."""

    def __init__(
        self,
        model: Model,
        ledger: Ledger,
        checking: Checking,
        deadline: Deadline,
        offer: Callable[[Any], bool],
        audit: Point | None,
        coefficients: CoefficientCheck,
    ) -> None:
        self.patience = {stage: Patience(stage, deadline) for stage in model.stages if isinstance(stage, Decomposition)}
        self._model = model
        self._ledger = ledger
        self._checking = checking
        self._deadline = deadline
        self._offer = offer
        self._audit = audit
        self._seen = {_identity(row): row for row in model.cuts}
        self._coefficients = coefficients
        self._payments = Payments(model, ledger.warn)
        self._best: tuple[Solution, Finding] | None = None
        self._as_loaded = len(model.variables), model.objective
        self._indicators = len(model.indicators)
        self._row_lists = [(rows, len(rows)) for rows in (model.rows, model._original_rows)]

    def examine(self, point: Point) -> Finding:
        self._ledger.stats.incumbents += 1
        if self._ledger.has_listener:
            self._ledger.emit("incumbent", objective=point[self._model.objective], point=point, model=self._model)
        finding = Finding()
        for stage in self._model.stages:
            if isinstance(stage, Decomposition):
                self._decompose(stage, point, finding)
            returned = [] if isinstance(stage, Decomposition) else listed(stage(point))
            if rows := self._violated([*returned, *self._added_rows()], point):
                finding.cuts += self._learn(rows, stage)
                finding.whole = False
                return finding
            if finding.cuts and not finding.whole:
                break
        if finding.whole:
            self._payments.check_bounds(finding.dues)
        self._keep_plan(point, finding)
        return finding

    def check_optimum(self) -> None:
        """Warn if the run's best plan came from here, and pays more than its tasks cost."""
        if self._best is not None and self._best[0] is self._ledger.plan:
            self._payments.check_optimum(self._best[0].point, self._best[1].dues)

    def separate(self, point: Point) -> list[Row]:
        """The cuts that a fractional point violates."""
        cuts = []
        for separator in self._model.separators:
            for row in self._violated(listed(separator(point)), point, 100 * FEASIBILITY):
                self._count(row, separator, fractional=True)
                cuts.append(row)
        return cuts

    def count(self, rows: Iterable[Row]) -> None:
        """Count and audit named cuts that were found at a fractional point outside a search."""
        for row in rows:
            self._count(row, None, fractional=True)

    def decide(self, stage: Decomposition, tasks: Iterable[Any]) -> dict[Any, Verdict]:
        patience, durations, imposed = self.patience[stage], list[float](), stage.patience == "auto"
        verdicts = self._checking.decide(
            stage.chain, tasks, self._deadline, patience.seconds, durations=durations, imposed=imposed
        )
        if durations:
            patience.observe(max(durations), verdicts.values())
        return verdicts

    def _added_rows(self) -> list[Row]:
        """The rows that callbacks gave to `model.add`. The solver has not loaded them, so they are lazy."""
        if len(self._model.variables) != self._as_loaded[0] or self._model.objective is not self._as_loaded[1]:
            raise ProofError(
                "a callback added a variable or changed the objective, which the solver cannot follow: "
                "make all variables before the solve, and let callbacks only return rows"
            )
        if len(self._model.indicators) != self._indicators:
            raise ProofError(
                "a callback added an indicator row, which the solver cannot follow: add it before the solve"
            )
        return [row for rows, loaded in self._row_lists for row in rows[loaded:]]

    def _violated(self, rows: list[Row], point: Point, tolerance: float = FEASIBILITY) -> list[Row]:
        for row in rows:
            self._coefficients.row(row)
        return [row for row in rows if point.violates(row, tolerance)]

    def _decompose(self, stage: Decomposition, point: Point, finding: Finding) -> None:
        conflicts, decide = [], partial(self.decide, stage)
        verdicts, parts = decide(stage.split(point)), {}
        if stage.shrink and stage.pays is not None:
            paid = {task: point[stage.pays(task)] for task in verdicts if verdicts[task].bound > -math.inf}
            underpaid = {
                task: verdicts[task] for task, due in paid.items() if verdicts[task].bound > due + _margin(due)
            }
            parts = shrink_costs(stage, underpaid, decide)
        for task, verdict in verdicts.items():
            if verdict.kind in ("feasible", "cost"):
                finding.witnesses[task] = verdict.witness
            else:
                finding.whole = False
            if verdict.kind == "infeasible":
                conflicts.append(conflict(task, verdict))
            elif verdict.kind != "feasible":
                self._charge(stage, task, verdict, parts.get(task), point, finding)
        if stage.shrink:
            conflicts = shrink_conflicts(conflicts, stage.shrink, decide)
        for task, verdict in conflicts:
            finding.cuts += self._demand_cut(stage, task, stage.cut(task, verdict, point), point)

    def _charge(
        self, stage: Decomposition, task: Any, verdict: Verdict, part: Decided | None, point: Point, finding: Finding
    ) -> None:
        """Compare what a task costs with what the master pays for it. A `part` of the task may have as high a bound."""
        if stage.pays is None:
            if verdict.kind == "cost":
                raise ProofError("a checker gave a cost, so on_incumbent needs pays=, or an optimality_cut")
            finding.undecided.append((stage, task))
            return
        pays = stage.pays(task)
        paid = point[pays]
        if verdict.kind == "cost" and (single := single_variable(pays)) is not None:
            var, factor = single
            self._payments.check_direction(var, factor, due := (verdict.cost - pays.expr().constant) / factor)
            finding.dues[var] = factor, (max if factor > 0 else min)(due, finding.dues.get(var, (factor, due))[1])
        elif verdict.kind == "cost" and self._model.decode is None:
            raise ProofError("pays= gave an expression of several variables: give one, or define the model's plans")
        margin = _margin(paid)
        if verdict.bound > paid + margin:
            if part is not None and self._violated(rows := listed(stage.cut(*part, point)), point):
                finding.cuts += self._learn(rows, stage.cut)
                return
            cuts = self._demand_cut(stage, task, stage.cut(task, verdict, point), point)
            # A shortfall within the solver's tolerance cannot be cut off. It shows in the plan's gap instead.
            if any(point.violates(row) for row in cuts):
                finding.cuts += cuts
                return
        if verdict.cost > max(paid, verdict.bound) + margin:
            finding.undecided.append((stage, task))

    def _demand_cut(self, stage: Decomposition, task: Any, rows: Rows, point: Point) -> list[Row]:
        cuts = listed(rows) or self._violated(self._added_rows(), point, 1e-12)
        if not self._violated(cuts, point, 1e-12):
            raise ProofError(
                f"cut rule {name_of(stage.cut)} must remove the incumbent with the task {task!r}, "
                f"but the incumbent violates none of its cuts: {cuts}"
            )
        return self._learn(cuts, stage.cut)

    def _learn(self, rows: list[Row], rule: object) -> list[Row]:
        learned = []
        for row in rows:
            identity = _identity(row)
            if identity not in self._seen:
                self._count(row, rule)
                self._seen[identity] = row
                self._model.cuts.append(row)
            learned.append(self._seen[identity])
        return learned

    def _count(self, row: Row, rule: object, fractional: bool = False) -> None:
        name = row.name or name_of(rule)
        if self._audit is not None and self._audit.violates(row):
            raise ProofError(f"audit: a cut of rule {name} removes the known good solution: {row}")
        stats = self._ledger.stats
        stats.cuts += 1
        stats.cuts_by_rule[name] = stats.cuts_by_rule.get(name, 0) + 1
        self._ledger.emit("cut", rule=name, row=row, proven=True, fractional=fractional)

    def _keep_plan(self, point: Point, finding: Finding) -> None:
        model = self._model
        if model.decode is not None:
            make = model.decode if finding.whole else model.repair
            if make is not None and (plan := make(point, finding.witnesses)) is not None:
                self._offer(plan)
        elif finding.whole:
            values = list(point.values)
            for var, (factor, due) in finding.dues.items():
                values[var.index] = (max if factor > 0 else min)(values[var.index], due)
            plan = Solution(Point._over(model.variables, values), finding.witnesses)
            better = self._ledger.beats(model.sign * plan.point[model.objective])
            if better and satisfies(model, plan.point) and self._offer(plan):
                self._best = plan, finding


def satisfies(model: Model, point: Point) -> bool:
    """Whether the point keeps the model's own bounds, integrality, rows and indicator rows."""
    slack = 10 * FEASIBILITY
    return all(
        var.lower - slack <= value <= var.upper + slack and not (var.integral and value % 1)
        for var, value in zip(model.variables, point.values, strict=True)
    ) and not any(point.violates(row, slack) for row in rows_in_force(model, point))


def _margin(paid: float) -> float:
    return 1e-7 * max(1.0, abs(paid))


def _identity(row: Row) -> tuple[Any, ...]:
    return row.sense, row.rhs, tuple(var.index for var in row.terms), tuple(row.terms.values())
