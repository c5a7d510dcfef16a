"""A solve from start to end: its options, its time limit, and its result however it ends."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from decomp.backends.contract import SolverLimit
from decomp.deadline import Deadline
from decomp.engine.ledger import Ledger
from decomp.engine.options import Options
from decomp.engine.phases import Measures, cost_of, ordered
from decomp.engine.result import Event, Result, Solution
from decomp.engine.run import Run
from decomp.engine.supervision import supervise
from decomp.engine.trace import start_log, tracing
from decomp.errors import InvalidPlan, ProofError
from decomp.modelling.algebra import Linear
from decomp.modelling.containers import require_own_model
from decomp.modelling.model import Model
from decomp.notices import listening


def solve(
    model: Model | Callable[[Run], object],
    *,
    solver: str = "auto",
    search: str = "single_tree",
    time_limit: float | None = 60,
    gap: float = 0,
    workers: int | None = None,
    pool: str = "threads",
    seed: int = 0,
    verify: Callable[[Any], float] | None = None,
    maximize: bool = False,
    first: Measures | None = None,
    then: Measures | None = None,
    optional: Collection[str] = (),
    prefer: Callable[[Any], Any] | None = None,
    audit: Any = None,
    deadline: Deadline | None = None,
    on_event: Callable[[Event], object] | None = None,
    trace: str | Path | None = None,
    solver_log: bool | str | Path | None = False,
) -> Result:
    """Solve a model, or run a method: a function that takes a `Run`.

    An exception that ends the solve carries the best plan so far, and a bound if it still holds, as `error.result`.

    solver: "scip", "gurobi", or "auto" for Gurobi under a full licence and else SCIP.
    search: "single_tree" adds cuts lazily; "iterative" solves, checks, cuts and solves again.
    time_limit: seconds of wall time, or None. Ctrl-C, SIGTERM and SIGHUP end the solve as the limit does.
    gap: the relative gap at which a plan counts as optimal.
    workers: cores for solver threads and checkers together; by default all that the process may use.
    pool: "threads" for checkers that release the GIL, "processes" for slow ones in pure Python. Within
        `with joblib.parallel_config(backend=...)`, checkers run on that backend instead, such as a Dask cluster.
    verify: returns a plan's objective, or raises `InvalidPlan`. Needed by a method, and by a model with its own plans.
    maximize: the direction of a method. A model has its own, from `Model(maximize=True)`.
    first, then: further objectives by name, in order of priority before and after the main one. Each is a function
        of a plan, and is minimised. For a model without plans of its own, `then` is by default `model.objectives`.
    optional: the objectives of `then` whose proofs the status `optimal` does not need.
    prefer: a sort key that decides between offered plans that are equal in every objective. Nothing is proven of it.
    audit: a known good plan, or its variables' values. The first cut that removes it raises `ProofError`.
    deadline: an outer limit, such as a checker's own. Times in the result count from its start.
    on_event: is called with each `Event`, one at a time.
    trace: a file for a JSON line per event, which `decomp explain` turns into a page.
    solver_log: True prints the solver's own log of each tree, and a path writes it to that file.
    """
    require_own_model(model, "solve")
    options = Options(solver, search, time_limit, gap, workers, pool, seed)
    end = Deadline(time_limit, deadline)
    if isinstance(model, Model) and maximize and not model.maximize:
        raise ValueError("maximize=True is for a method, and this model minimises: make it with Model(maximize=True)")
    sign = model.sign if isinstance(model, Model) else -1 if maximize else 1
    if isinstance(model, Model) and model.decode is None and first is None and then is None:
        then = {name: _value_in(expression) for name, expression in model.objectives.items()}
    with tracing(trace, on_event, lambda message: ledger.note(message)) as listener:
        ledger = Ledger(ordered(sign, first or {}, then or {}, optional), gap, deadline or end, listener, prefer)
        with listening(ledger.note_once):
            run = Run(options, end, ledger, verify, audit)
            run._log = start_log(solver_log)

            def work() -> None:
                try:
                    _search_each_phase(model, run) if isinstance(model, Model) else model(run)
                except SolverLimit as limit:
                    ledger.obstacle = f"an LP ended at {limit}"
                finally:
                    run._checking.close()

            def tick() -> None:
                if listener is not None:
                    ledger.emit("progress", result=ledger.result(run.solver))

            try:
                supervise(work, end, tick)
                if audit is not None and verify is not None and not isinstance(audit, Mapping):
                    ledger.confront(audit, sign * verify(audit))  # an invalid row or bound shows in no cut
                _explain_end(run, ledger)
                ledger.close()
                result = ledger.result(run.solver, interrupted=end.stopped)
                if listener is not None:
                    listener(Event("result", result.seconds, {"result": result}))
                for message in ledger.warnings:
                    warnings.warn(message, stacklevel=2)
            except BaseException as error:
                ledger.close()
                _attach_result(error, ledger.result(run.solver, interrupted=True))
                raise
    return result


def _explain_end(run: Run, ledger: Ledger) -> None:
    end = run.deadline
    if 0 < abs(ledger.main.cost) < 0.01:
        ledger.note("proofs hold to 1e-6, which is coarse for so small an objective: use a smaller unit of cost")
    if ledger.result(run.solver).status in ("optimal", "infeasible"):
        return
    if end.stopped:
        if end._cause is not None:
            ledger.note(f"stopped by {end._cause}")
    elif ledger.obstacle is not None:
        ledger.note(f"no proof: {ledger.obstacle}")
    elif end.remaining > max(0.1, 0.05 * end.elapsed) and not run._noted:
        ledger.note("no proof, though time was left: the method is a heuristic, or has no search that closes the gap")


def _attach_result(error: BaseException, result: Result) -> None:
    """Let the exception carry the best plan. After a broken contract or a wrong plan, no bound can be trusted."""
    cause = "memory ran out" if isinstance(error, MemoryError) else type(error).__name__
    result = replace(result, notes=(*result.notes, f"ended by a fault: {cause}: {error}".rstrip(": ")))
    if isinstance(error, ProofError | InvalidPlan):
        result = replace(
            result,
            status="unknown" if result.plan is None else "feasible",
            bound=None,
            objectives={name: replace(other, bound=None) for name, other in result.objectives.items()},
            stats=replace(result.stats, progress=[(*row[:2], None) for row in result.stats.progress]),
        )
    if isinstance(getattr(error, "result", result), Result):  # that of an inner solve gives way, the user's does not
        vars(error)["result"] = result


def _value_in(expression: Linear) -> Callable[[Solution], float]:
    return lambda solution: solution.point[expression]


def _search_each_phase(model: Model, run: Run) -> None:
    for position, phase in enumerate(run._ledger.phases):
        if position and (run.plan is None or run.deadline.expired):
            return
        with run.phase(phase.name):
            run.search(model)
            # The solver's tolerance may have let in a point that is slightly worse in the first objective.
            cost, best = cost_of(model, phase), math.inf
            whole = not cost.constant % 1 and all(var.integral and not value % 1 for var, value in cost.terms.items())
            while position and whole and phase.sign > 0 and not run.done and run.objective < best:
                best = run.objective
                run.search(model, at_most=round(best) - 1)
