"""Gurobi, through gurobipy."""

import math
import threading
from collections.abc import Mapping, Sequence
from typing import Any

import gurobipy as gp
from gurobipy import GRB

from decomp.backends.contract import Job, LpOutcome, Outcome, Unbounded
from decomp.deadline import Deadline, OutOfTime
from decomp.errors import InputError
from decomp.modelling.algebra import Row, Var

PARALLEL = True
FREE_LIMIT = 2000

_threads = threading.local()


def _new_model() -> Any:
    if not hasattr(_threads, "environment"):  # an environment must not be shared between threads
        try:
            _threads.environment = gp.Env(params={"OutputFlag": 0})
        except gp.GurobiError as error:
            raise InputError(f"Gurobi does not start: {error}. Use solver=scip") from error
    return gp.Model(env=_threads.environment)


def _optimize(model: Any, deadline: Deadline, callback: Any = None) -> None:
    model.Params.TimeLimit = min(deadline.remaining, GRB.INFINITY)
    try:
        model.optimize(callback)
    except gp.GurobiError as error:
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise
        raise InputError(
            f"the free Gurobi licence takes {FREE_LIMIT:,} variables and {FREE_LIMIT:,} rows, and this model has "
            f"{model.NumVars:,} and {model.NumConstrs:,}. Use solver=scip"
        ) from error


def fully_licensed() -> bool:
    """Whether Gurobi starts, and takes a model past the free licence's limit."""
    try:
        with _new_model() as model:
            model.addVars(FREE_LIMIT + 1)
            _optimize(model, Deadline())
    except (InputError, gp.GurobiError):
        return False
    return True


def _parts(row: Row, variables: Sequence[Any]) -> tuple[Any, str, float]:
    return gp.LinExpr(list(row.terms.values()), [variables[var.index] for var in row.terms]), row.sense[0], row.rhs


def _finite(bound: float) -> float:
    return bound if abs(bound) < GRB.INFINITY else math.copysign(math.inf, bound)


class _Callback:
    def __init__(self, job: Job, variables: Sequence[Any]) -> None:
        self.job = job
        self.variables = variables
        self.error: BaseException | None = None

    def __call__(self, model: Any, where: int) -> None:
        if self.error is not None:
            return
        try:
            if self._act(model, where) or self.job.deadline.expired:
                model.terminate()
        except BaseException as error:  # Gurobi would swallow it, and might still report OPTIMAL
            self.error = error
            model.terminate()

    def _act(self, model: Any, where: int) -> bool:
        referee, codes = self.job.referee, GRB.Callback
        if where == codes.MIP:
            return referee.progress(_finite(model.cbGet(codes.MIP_OBJBND)), int(model.cbGet(codes.MIP_NODCNT)))
        if where == codes.MIPSOL:
            # Gurobi may present a point again that a cut has removed: the referee then repeats the cut.
            for row in referee.incumbent(model.cbGetSolution(self.variables), binding=True) or ():
                model.cbLazy(*_parts(row, self.variables))
        elif where == codes.MIPNODE:
            if (values := referee.suggestion()) is not None:
                model.cbSetSolution(self.variables, list(values))
            if self.job.model.separators and model.cbGet(codes.MIPNODE_STATUS) == GRB.OPTIMAL:
                for row in referee.fractional(model.cbGetNodeRel(self.variables)):
                    model.cbLazy(*_parts(row, self.variables))
        return False


def _load(model: Any, job: Job) -> list[Any]:
    source = job.model
    costs = source.objective.terms
    variables = [
        model.addVar(var.lower, var.upper, source.sign * costs.get(var, 0), "I" if var.integral else "C")
        for var in source.variables
    ]
    model.ObjCon = source.sign * source.objective.constant
    for position, row in enumerate([*source.rows, *job.extra_rows]):
        if position % 256 == 0:
            job.deadline.check()
        model.addLConstr(*_parts(row, variables))
    model.update()
    model.setAttr("BranchPriority", variables, [var.priority for var in source.variables])
    if (start := job.referee.suggestion()) is not None:
        model.setAttr("Start", variables, list(start))
    return variables


def solve(job: Job) -> Outcome:
    with _new_model() as model:
        variables = _load(model, job)
        if not any(var.integral for var in job.model.variables):
            model.addVar(vtype="B")  # an LP would get no incumbent callback
        cutoff = job.referee.cutoff()
        settings = {"MIPGap": 0, "IntFeasTol": 1e-7, "LazyConstraints": int(job.lazy)}
        for name, value in {**job.model.parameters["gurobi"], **settings}.items():
            model.setParam(name, value)
        model.Params.Threads = job.threads
        model.Params.Seed = job.seed
        if math.isfinite(cutoff):
            model.Params.Cutoff = cutoff + 1e-6 * max(1.0, abs(cutoff))  # the margin lets the start solution in
        callback = _Callback(job, variables)
        _optimize(model, job.deadline, callback)
        if callback.error is not None:
            raise callback.error
        if model.Status in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):
            raise Unbounded
        if model.Status in (GRB.INFEASIBLE, GRB.CUTOFF):
            return Outcome(True, math.inf, None, int(model.NodeCount))
        if model.Status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.INTERRUPTED):
            raise RuntimeError(f"Gurobi stopped with status {model.Status}")
        values = model.getAttr("X", variables) if model.SolCount else None
        bound = _finite(getattr(model, "ObjBound", -math.inf))
        return Outcome(model.Status == GRB.OPTIMAL, bound, values, int(model.NodeCount))


class _LinearProgram:
    def __init__(self) -> None:
        self.model = _new_model()
        self.model.Params.Threads = 1
        self.model.Params.DualReductions = 0  # tells infeasible from unbounded
        self.variables: list[Any] = []
        self.rows: list[Any] = []

    def add_column(self, var: Var, cost: float, entries: Mapping[int, float]) -> None:
        column = gp.Column(list(entries.values()), [self.rows[position] for position in entries])
        self.variables.append(self.model.addVar(var.lower, var.upper, cost, column=column))

    def add_rows(self, rows: Sequence[Row]) -> None:
        self.rows += [self.model.addLConstr(*_parts(row, self.variables)) for row in rows]

    def remove_rows(self, positions: Sequence[int]) -> None:
        for position in sorted(positions, reverse=True):
            self.model.remove(self.rows.pop(position))

    def solve(self, deadline: Deadline) -> LpOutcome | None:
        model = self.model
        _optimize(model, deadline)
        if model.Status == GRB.INFEASIBLE:
            return None
        if model.Status != GRB.OPTIMAL:
            failures = {GRB.UNBOUNDED: Unbounded(), GRB.TIME_LIMIT: OutOfTime(), GRB.INTERRUPTED: OutOfTime()}
            raise failures.get(model.Status, RuntimeError(f"Gurobi stopped with status {model.Status}"))
        get = model.getAttr
        return LpOutcome(get("X", self.variables), get("Pi", self.rows), get("RC", self.variables))


def linear_program() -> _LinearProgram:
    return _LinearProgram()
