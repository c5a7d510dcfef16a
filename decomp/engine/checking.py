"""Sends tasks down a chain of checkers, with a cache and a pool."""

import contextvars
import math
import reprlib
import threading
import time
from collections.abc import Hashable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from decomp.deadline import Deadline, OutOfTime
from decomp.engine.ledger import Ledger, precision
from decomp.engine.result import CheckerStats
from decomp.errors import ProofError
from decomp.verdict import Checker, Verdict, name_of

Chain = tuple[Checker, ...]

WORTH_A_POOL = 0.02
"""Seconds of expected work from which a batch goes to the pool: one joblib call costs about 10 ms."""
SUSPECT = 0.4
"""The share of an imposed patience after which a proof is sought again, with all the time that is left."""


class _Limit(NamedTuple):
    deadline: Deadline
    patience: float | None
    imposed: bool


class _Watched(Deadline):
    """Notes whether a checker has looked at it, or at a deadline within it."""

    read = False

    @property
    def stopped(self) -> bool:
        self.read = True
        return super().stopped


class Checking:
    """The checks of one run. A verdict that is not final is remembered too, and only sought again on request."""

    def __init__(self, ledger: Ledger, workers: int, pool: str) -> None:
        self.workers = workers
        self._ledger = ledger
        self._backend = {"threads": "threading", "processes": "loky"}[pool]
        self._verdicts: dict[tuple[int, ...], tuple[Chain, dict[Hashable, Verdict]]] = {}
        self._pools: dict[tuple[str, int], Any] = {}
        self._open = ExitStack()
        self._lock = threading.RLock()  # else one thread would take another's pending task for undecided

    def decide(
        self,
        chain: Chain,
        tasks: Iterable[Hashable],
        deadline: Deadline,
        patience: float | None,
        again: bool = False,
        durations: list[float] | None = None,
        imposed: bool = False,
    ) -> dict[Any, Verdict]:
        """Each task's verdict. A checker gets `patience` seconds for a task; `again` reopens what is not final.

        The seconds of each check are appended to `durations`. An `imposed` patience is not the user's choice.
        """
        with self._lock:
            return self._decide(chain, _distinct(tasks), _Limit(deadline, patience, imposed), again, durations)

    def _decide(
        self, chain: Chain, wanted: list[Hashable], limit: _Limit, again: bool, durations: list[float] | None
    ) -> dict[Any, Verdict]:
        # The entry holds on to the chain, so that the checkers' ids stay theirs.
        _, known = self._verdicts.setdefault(tuple(map(id, chain)), (chain, {}))
        fresh = [task for task in wanted if task not in known or (again and not known[task].final)]
        stats = self._ledger.stats
        stats.cache_hits += len(wanted) - len(fresh)
        stats.checks += len(fresh)
        for task in fresh:
            known.setdefault(task, Verdict.unknown())
        for checker in chain:
            if not fresh or limit.deadline.expired:
                break
            name = name_of(checker)
            record = stats.checkers.setdefault(name, CheckerStats())
            answers = self._run(checker, record, fresh, limit)
            for task, (verdict, seconds) in zip(fresh, answers, strict=True):
                _hold_to_contract(checker, verdict)
                known[task] = _combined(known[task], verdict, name)
                record.calls += 1
                record.decided += known[task].final
                record.seconds += seconds
                if durations is not None:
                    durations.append(seconds)
                self._ledger.emit("verdict", checker=name, task=task, verdict=verdict, duration=seconds)
            fresh = [task for task in fresh if not known[task].final]
        return {task: known[task] for task in wanted}

    def close(self) -> None:
        self._open.close()

    def _run(
        self, checker: Checker, past: CheckerStats, tasks: Sequence[Any], limit: _Limit
    ) -> list[tuple[Verdict, float]]:
        expected = past.seconds / past.calls * len(tasks) if past.calls else math.inf
        if self.workers == 1 or len(tasks) == 1 or expected < WORTH_A_POOL:
            return [_timed(checker, task, limit) for task in tasks]
        from joblib import Parallel, delayed

        # Processes take seconds to start, so a checker must first have shown itself slow on threads.
        key = (self._backend if past.calls else "threading", self.workers)
        if key not in self._pools:
            self._pools[key] = self._open.enter_context(Parallel(n_jobs=self.workers, backend=key[0]))
        # A thread takes the caller's context along, which lets a checker borrow the master's Gurobi environment.
        call = partial(_in_context, contextvars.copy_context()) if key[0] == "threading" else _timed
        return list(self._pools[key](delayed(call)(checker, task, limit) for task in tasks))


def _in_context(context: contextvars.Context, *arguments: Any) -> tuple[Verdict, float]:
    return context.copy().run(_timed, *arguments)


def _distinct(tasks: Iterable[Hashable]) -> list[Hashable]:
    if tasks is None:
        raise TypeError("split must return the incumbent's tasks, such as [task], but returned None")
    distinct: dict[Hashable, None] = {}
    for task in tasks:
        try:
            distinct[task] = None
        except TypeError as error:
            raise TypeError(
                f"a task must be hashable, since its verdict is cached, but {reprlib.repr(task)} is not ({error}): "
                "use tuples for lists and arrays, frozenset for sets, and frozen=True for a dataclass"
            ) from None
    return list(distinct)


def _timed(checker: Checker, task: Any, limit: _Limit) -> tuple[Verdict, float]:
    start, own = time.perf_counter(), (_Watched if limit.imposed else Deadline)(limit.patience, limit.deadline)
    try:
        limit.deadline.check()
        verdict = checker(task, own)
        # A careless checker takes "nothing found in time" for a proof. It never agreed to so little time.
        proves = isinstance(verdict, Verdict) and verdict.final and verdict.kind != "feasible"
        if proves and isinstance(own, _Watched) and own.read and own.elapsed > SUSPECT * (limit.patience or math.inf):
            limit.deadline.check()
            verdict = checker(task, limit.deadline)
    except OutOfTime:
        verdict = Verdict.unknown()
    return verdict, time.perf_counter() - start


def _hold_to_contract(checker: Checker, verdict: object) -> None:
    name = name_of(checker)
    if not isinstance(verdict, Verdict):
        raise ProofError(f"checker {name} returned {verdict!r}, which is not a decomp.Verdict")
    if verdict.kind == "infeasible" and getattr(checker, "heuristic", False):
        raise ProofError(f"checker {name} is a heuristic, so it cannot say infeasible: return unknown")
    if verdict.core is not None and not getattr(checker, "monotone", False):
        raise ProofError(f"checker {name} returned a core, but is not declared monotone")
    if not verdict.bound < math.inf or (verdict.kind == "cost" and not math.isfinite(verdict.cost)):
        raise ProofError(f"checker {name} returned the cost {verdict.cost} with the bound {verdict.bound}")


def _combined(old: Verdict, new: Verdict, name: str) -> Verdict:
    """The better witness and the better bound of two verdicts on one task."""
    if new.kind == "infeasible" and old.kind == "cost":
        raise ProofError(f"checker {name} calls a task infeasible that has a witness of cost {old.cost}")
    if new.kind in ("feasible", "infeasible"):
        return new
    best = replace(new if new.cost < old.cost else old, bound=max(old.bound, new.bound))
    if best.bound > best.cost + precision(best.cost):
        raise ProofError(f"after checker {name}, a task has the bound {best.bound} but a witness of cost {best.cost}")
    return replace(best, bound=min(best.bound, best.cost))
