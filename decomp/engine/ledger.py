"""The record of a run: the best verified plan, the proven bound, statistics and events."""

import copy
import math
import threading
from collections.abc import Callable
from typing import Any

from decomp.deadline import Deadline
from decomp.engine.result import Event, Result, Stats, Status
from decomp.errors import ProofError
from decomp.modelling.model import Model


def rounding(cost: float) -> float:
    """Costs this close are equal but for floating-point sums."""
    return 1e-9 + 1e-11 * abs(cost)


def precision(cost: float) -> float:
    """How far a solver's tolerances may leave its final bound from the cost of the optimal plan."""
    return max(min(1e-6 * max(1.0, abs(cost)), 0.01), 1e-12 * abs(cost))


def bound_rounding(model: Model) -> Callable[[float], float]:
    """What may be made of a bound on the model's cost: the next whole number, where every point has a whole cost."""
    if not all(var.integral and cost % 1 == 0 for var, cost in model.objective.terms.items()):
        return lambda bound: bound
    offset = model.sign * model.objective.constant
    return lambda bound: math.ceil(bound - offset - 10 * precision(bound)) + offset if math.isfinite(bound) else bound


class Ledger:
    """Keeps costs, that is objectives times `sign`, so that lower is always better."""

    def __init__(self, sign: int, gap: float, clock: Deadline, on_event: Callable[[Event], object] | None) -> None:
        self.sign = sign
        self.plan: Any = None
        self.cost = math.inf
        self.bound = -math.inf
        self.stats = Stats()
        self._gap = gap
        self._clock = clock
        self._on_event = on_event
        self._lock = threading.RLock()

    def emit(self, kind: Any, **data: Any) -> None:
        with self._lock:
            if self._on_event is not None:
                self._on_event(Event(kind, self._clock.elapsed, data))

    def beats(self, cost: float) -> bool:
        """Whether something of this cost would improve on the best plan."""
        return cost + rounding(cost) < self.cost

    def confront(self, cost: float) -> None:
        """Fail if a verified plan of this cost refutes the bound."""
        if cost + 10 * precision(cost) < self.bound:
            raise ProofError(
                f"a verified plan has objective {self.sign * cost}, beyond the bound {self.sign * self.bound} that "
                "was taken as proven: a row or a cut is invalid (audit=PLAN finds the cut)"
            )

    def record(self, plan: Any, cost: float) -> bool:
        """Take a verified plan, and say whether it is the best so far."""
        with self._lock:
            self.confront(cost)
            if not self.beats(cost):
                return False
            self.plan, self.cost, self.bound = plan, cost, min(self.bound, cost)
            self._log_progress(merge=False)
            self.emit("plan", objective=self.sign * cost)
            return True

    def prove(self, bound: float) -> None:
        """Take the proof that no plan is cheaper than both `bound` and the best plan."""
        if min(bound, self.cost) > self.bound:
            with self._lock:
                self.bound = min(bound, self.cost)
                self._log_progress(merge=True)

    def closes(self, bound: float, tolerance: Callable[[float], float] = rounding) -> bool:
        """Whether this bound leaves nothing to search for."""
        if self.plan is None:
            return bound == math.inf
        return self.cost - bound <= self._gap * abs(self.cost) + tolerance(self.cost)

    def result(self, solver: str, interrupted: bool = False) -> Result:
        """The state as it is now; later work does not change it."""
        with self._lock:
            proven = self.closes(self.bound, precision)
            status: Status = "infeasible" if proven else "unknown"
            bound = self.bound
            if self.plan is not None:
                status = "optimal" if proven else "feasible"
                bound = self.cost if self.cost - bound <= precision(self.cost) else bound
            stats = copy.copy(self.stats)
            stats.progress, stats.cuts_by_rule = list(stats.progress), dict(stats.cuts_by_rule)
            stats.checkers = {name: copy.copy(entry) for name, entry in list(stats.checkers.items())}
            objective, seconds = self._outward(self.cost), self._clock.elapsed
            return Result(status, objective, self._outward(bound), seconds, solver, self.plan, stats, interrupted)

    def close(self) -> None:
        """Send no more events: work that was left behind at the time limit must not reach the caller."""
        with self._lock:
            self._on_event = None

    def _outward(self, cost: float) -> float | None:
        return self.sign * cost + 0.0 if math.isfinite(cost) else None

    def _log_progress(self, merge: bool) -> None:
        rows = self.stats.progress
        row = (round(self._clock.elapsed, 3), self._outward(self.cost), self._outward(self.bound))
        # A bound can move at every node. Rows within 2% in time of each other become one.
        if merge and len(rows) > 1 and rows[-2][1] == row[1] and row[0] - rows[-2][0] < 0.02 * row[0] + 0.01:
            rows.pop()
        rows.append(row)
