"""A solve from start to end: one model, or a method with heuristics and several models."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from decomp.backends import backend, choose
from decomp.deadline import Deadline
from decomp.engine.checking import Checking
from decomp.engine.judge import Judge
from decomp.engine.ledger import Ledger, Probe, bound_rounding
from decomp.engine.options import Options, usable_cores
from decomp.engine.phases import Measures, cost_of, holding_rows, ordered, variant
from decomp.engine.relaxation import LpSolution, cutting_planes
from decomp.engine.result import Event, Result, Solution
from decomp.engine.search import Search
from decomp.engine.supervision import supervise
from decomp.engine.trace import tracing
from decomp.errors import ProofError
from decomp.modelling.algebra import Linear
from decomp.modelling.model import Model
from decomp.modelling.point import Point
from decomp.modelling.stages import Decomposition
from decomp.verdict import Checker, Verdict


class Run:
    """What a method works with: it offers plans, proves bounds and searches models. `solve` makes one.

    In a lexicographic solve, objective, bound, proofs and searches are those of the present `phase`.
    `deadline`, `solver`, `seed`, `workers` and `gap` are the solve's own.
    """

    def __init__(
        self, options: Options, deadline: Deadline, ledger: Ledger, verify: Callable[[Any], float] | None, audit: Any
    ) -> None:
        self.deadline = deadline
        self.solver = choose(options.solver)
        self.seed = options.seed
        self.gap = options.gap
        self.workers = options.workers or usable_cores()
        self._iterative = options.search == "iterative"
        self._ledger = ledger
        self._verify = verify
        self._audit = audit
        self._checking = Checking(ledger, self.workers, options.pool)

    @property
    def plan(self) -> Any:
        """The best verified plan, or None."""
        return self._ledger.plan

    @property
    def objective(self) -> float:
        """The best plan's objective; infinitely bad without a plan."""
        return self._ledger.sign * self._ledger.cost

    @property
    def bound(self) -> float:
        """The best proven bound; infinitely weak at first."""
        return self._ledger.sign * self._ledger.bound

    @property
    def done(self) -> bool:
        """Whether the proof is complete or the time is up."""
        return self._ledger.closes(self._ledger.bound) or self.deadline.expired

    def offer(self, plan: Any) -> bool:
        """Verify a plan and keep it if it is the best so far. A plan that fails verification ends the solve."""
        if self._verify is None:
            raise ProofError("a plan cannot be reported without verification: pass verify= to solve")
        return self._ledger.record(plan, self._ledger.main.sign * self._verify(plan))

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Pursue the named objective, among plans that are as good as the best one in each earlier objective.

        The main one is called "objective". Outside any `with run.phase(name)`, the run pursues the first.
        """
        outer = self._ledger.phase.name
        self._ledger.enter(name)
        try:
            yield
        finally:
            self._ledger.enter(outer)

    def prove(self, bound: float) -> None:
        """Record a bound that holds for the problem itself. One that no plan could meet (inf) proves infeasibility."""
        self._ledger.prove(self._ledger.sign * bound)

    def note(self, message: str) -> None:
        """Tell the user something, through the progress output, the trace and the result."""
        self._ledger.emit("note", message=message)

    def check(
        self,
        chain: Sequence[Checker],
        tasks: Iterable[Hashable],
        *,
        patience: float | None = None,
        time_limit: float | None = None,
    ) -> dict[Any, Verdict]:
        """Decide tasks outside a search, with the same cache, pool and statistics.

        `patience` is a checker's seconds for one task, and `time_limit` the seconds for all.
        """
        return self._checking.decide(tuple(chain), tasks, self.deadline.within(time_limit), patience)

    def search(
        self,
        model: Model,
        *,
        restricted: bool = False,
        outside: float | None = None,
        iterative: bool = False,
        time_limit: float | None = None,
        node_limit: int | None = None,
        at_most: int | None = None,
    ) -> float:
        """Search a model for better plans, and return the bound proven for it, which never passes the best plan.

        That bound becomes the run's, so the model must hold an optimal plan whenever one beats the best so far.
        If it may not, give `outside`, a bound on the plans that it lacks; or call it `restricted`, to prove nothing.
        `iterative` overrides the run's choice, for a model whose lazy rules hardly ever cut.

        In a later phase, rows hold the earlier objectives, to the solver's tolerance for rows. `at_most` needs no such
        row for the first objective: it caps the present one, whose values must be whole, and pursues the first until
        a plan is as good as the best or none can be. The latter proves the bound `at_most + 1`.
        """
        ledger, checking, solver = self._ledger, self._checking, backend(self.solver)
        deadline = self.deadline.within(time_limit)
        iterative = iterative or self._iterative
        threads = self.workers if solver.PARALLEL else 1
        if not iterative and any(isinstance(stage, Decomposition) for stage in model.stages):
            threads = max(1, threads // 2)
        posed = self._posed(model, at_most)
        account = ledger if at_most is None else Probe(ledger, at_most, posed)
        judge = self._judge(model, posed, account, deadline, restricted)
        rest = -math.inf if restricted else math.inf if outside is None else ledger.sign * outside
        search = Search(
            posed, judge, account, checking, deadline, iterative=iterative, outside=rest, node_limit=node_limit
        )
        checking.workers = self.workers - threads + 1  # the solver thread that called back is waiting
        try:
            search.run(solver, threads, self.seed)
        finally:
            checking.workers = self.workers
        bound = search.bound
        if at_most is not None and isinstance(account, Probe):
            bound = at_most + 1 if account.refuted_by(bound) else -math.inf
            ledger.prove(min(bound, rest))
        return ledger.sign * min(bound, ledger.cost)

    def relax(self, model: Model, *, restricted: bool = False, time_limit: float | None = None) -> LpSolution | None:
        """Solve the model's LP, with rounds of its `on_fractional` cuts while they help. None if it is infeasible.

        The model keeps the cuts that bind at the end. Unless it is `restricted`, its bound becomes the run's.
        `time_limit` ends the rounds, but not the first LP.
        """
        whole, model = model, self._posed(model)
        judge = self._judge(whole, model, self._ledger, self.deadline, restricted)
        rounds = self.deadline.within(time_limit)
        round_up, solution = bound_rounding(model), None
        for solution in cutting_planes(model, judge.separate, self.solver, self.deadline):
            if not restricted:
                self._ledger.prove(math.inf if solution is None else round_up(model.sign * solution.objective))
            if rounds.expired or self.done:
                break
        if solution is not None:
            rows = set(model.rows)
            model.cuts += [row for row, dual in solution.duals.items() if dual and row not in rows]
        return solution

    def _posed(self, model: Model, at_most: int | None = None) -> Model:
        """The model as the present phase searches it."""
        ledger, phase, earlier = self._ledger, self._ledger.phase, self._ledger.earlier
        if model.sign != ledger.main.sign:
            raise ValueError("the model and the solve must both minimise or both maximise")
        if at_most is None:
            alone = len(ledger.phases) == 1
            return model if alone else variant(model, phase, holding_rows(model, earlier, phase.limits))
        if not earlier or phase.sign < 0 or ledger.plan is None:
            raise ValueError("at_most needs a plan, and a later phase that minimises")
        cap = (cost_of(model, phase) <= at_most).named(f"cap_{phase.name}")
        capped = variant(model, earlier[0], [*holding_rows(model, earlier[1:], phase.limits[1:]), cap])
        # SCIP would divide the costs by their gcd, and with them the margin that lets an equally good plan pass.
        capped.parameters = model.parameters | {"scip": model.parameters["scip"] | {"misc/scaleobj": False}}
        return capped

    def _judge(self, model: Model, posed: Model, account: Ledger, deadline: Deadline, restricted: bool) -> Judge:
        def offer(plan: Any) -> bool:
            if isinstance(plan, Solution) and self._verify is None:  # the judge has checked it against the rows
                return self._ledger.record(plan, model.sign * plan.point[model.objective])
            return self.offer(plan)

        return Judge(posed, account, self._checking, deadline, offer, None if restricted else self._audited(model))

    def _audited(self, model: Model) -> Point | None:
        if self._audit is None:
            return None
        if isinstance(self._audit, Solution):
            return self._audit.point
        values = self._audit if model.encode is None else model.encode(self._audit)
        if not isinstance(values, Mapping):
            self.note("audit: a model has no point for the given plan, so only its bound is audited, not its cuts")
            return None
        return Point.of(model.variables, values)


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
    prefer: Callable[[Any], Any] | None = None,
    audit: Any = None,
    deadline: Deadline | None = None,
    on_event: Callable[[Event], object] | None = None,
    trace: str | Path | None = None,
) -> Result:
    """Solve a model, or run a method: a function that takes a `Run`.

    solver: "scip", "gurobi", or "auto" for Gurobi under a full licence and else SCIP.
    search: "single_tree" adds cuts lazily; "iterative" solves, checks, cuts and solves again.
    time_limit: seconds of wall time, or None. Ctrl-C and SIGTERM end the solve as the limit does.
    gap: the relative gap at which a plan counts as optimal.
    workers: cores for solver threads and checkers together; by default all that the process may use.
    pool: "threads" for checkers that release the GIL, "processes" for slow ones in pure Python.
    verify: returns a plan's objective, or raises `InvalidPlan`. Needed by a method, and by a model with its own plans.
    maximize: the direction of a method; a model knows its own.
    first, then: further objectives by name, in order of priority before and after the main one. Each is a function
        of a plan, and is minimised. For a model without plans of its own, `then` is by default `model.objectives`.
    prefer: a sort key that decides between offered plans that are equal in every objective. Nothing is proven of it.
    audit: a known good plan, or its variables' values. The first cut that removes it raises `ProofError`.
    deadline: an outer limit, such as a checker's own. Times in the result count from its start.
    on_event: is called with each `Event`, one at a time.
    trace: a file for a JSON line per event, which `decomp explain` turns into a page.
    """
    options = Options(solver, search, time_limit, gap, workers, pool, seed)
    end = Deadline(time_limit, deadline)
    sign = model.sign if isinstance(model, Model) else -1 if maximize else 1
    if isinstance(model, Model) and model.decode is None and first is None and then is None:
        then = {name: _value_in(expression) for name, expression in model.objectives.items()}
    with tracing(trace, on_event) as listener:
        ledger = Ledger(ordered(sign, first or {}, then or {}), gap, deadline or end, listener, prefer)
        run = Run(options, end, ledger, verify, audit)

        def work() -> None:
            try:
                _search_each_phase(model, run) if isinstance(model, Model) else model(run)
            finally:
                run._checking.close()

        def tick() -> None:
            if listener is not None:
                ledger.emit("progress", result=ledger.result(run.solver))

        try:
            supervise(work, end, tick)
            if audit is not None and verify is not None and not isinstance(audit, Mapping):
                ledger.confront(audit, sign * verify(audit))  # catches an invalid row or bound, which no cut would show
            if 0 < abs(ledger.main.cost) < 0.01:
                run.note("proofs hold to 1e-6, which is coarse for so small an objective: use a smaller unit of cost")
        finally:
            ledger.close()
        result = ledger.result(run.solver, interrupted=end.stopped)
        if listener is not None:
            listener(Event("result", result.seconds, {"result": result}))
    return result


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
