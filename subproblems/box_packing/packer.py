"""What a run has learned about loads, by count vector: every part of a load that fits, fits."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

import decomp
from decomp import Checker, ProofError, Verdict
from decomp.problems.boxes.hold import Counts, Hold, Packing, Spot, trimmed
from subproblems.box_packing.fronts import Array, Front
from subproblems.box_packing.measures import FULL, MOST_MEASURES, facets, hold_measures, open_loads, tightest
from subproblems.box_packing.task import Cargo, Stock


class Packer:
    """Sends tasks to the checkers, unless an earlier verdict on a larger or a smaller load settles them.

    packed: the loads for which there is a packing.
    open: the loads that nothing has refuted, or None if they are too many to list. An undecided load stays in it.
    refuted: the least loads that a checker has proven impossible.
    """

    def __init__(
        self, hold: Hold, supply: Counts, checkers: Sequence[Checker], run: decomp.Run, patience: float | None
    ) -> None:
        self.hold = hold
        self.limits = tuple(map(min, supply, hold.capacities))
        self.packed = Front(len(supply))
        self.refuted: list[Counts] = []
        self.lessons = 0  # grows with each packing that is new
        self.reserve = 0.0  # seconds before the deadline at which checks end
        self._checkers, self._run, self._patience = tuple(checkers), run, patience
        self._packings: dict[Counts, Packing] = {}
        self._tried: dict[Counts, float] = {}
        self._given = hold_measures(hold)
        self._measures: Array | None = None
        self.open = open_loads(self._given, self.limits)
        self.keep(())

    @property
    def measures(self) -> Array:
        """Rows of shares, under each of which a load that fits counts 1 at most. The first is volume."""
        if self._measures is None:
            hull = None if self.open is None else facets(self.open)
            measures = self._given if hull is None else np.vstack([self._given[:1], hull])
            self._measures = tightest(measures, self.limits, MOST_MEASURES)
        return self._measures

    def keep(self, packing: Iterable[Sequence[int]]) -> Counts:
        """Learn a packing, and return its counts."""
        spots = tuple([Spot(*spot) for spot in packing])
        counts = self.hold.counts(spots)
        if self.packed.above(counts) is None:
            if self.impossible(counts):
                raise ProofError(f"a packing holds the counts {counts}, which were taken as proven impossible")
            self.packed.add(counts)
            self._packings[counts] = spots
            self.lessons += 1
        return counts

    def packing(self, counts: Counts) -> Packing | None:
        larger = self.packed.above(counts)
        return None if larger is None else trimmed(self._packings[larger], counts)

    def impossible(self, counts: Counts) -> bool:
        if self.open is not None:
            return self.open.above(counts) is None
        if (np.greater(counts, self.limits)).any() or (self._given * counts).sum(axis=1).max() > FULL:
            return True
        return bool(self.refuted) and bool(np.less_equal(self.refuted, counts).all(axis=1).any())

    def decide(self, loads: Iterable[Counts], effort: float) -> None:
        """Check the loads that are undecided, and have not had this effort yet."""
        tasks = []
        for counts in [counts for counts in dict.fromkeys(loads) if self.packed.above(counts) is None]:
            if self.impossible(counts):
                self._refute(counts)
            elif self._tried.get(counts, 0) < effort:
                self._tried[counts] = effort
                tasks.append(Cargo(self.hold, counts, effort, self._run.seed))
        for task, verdict in self._check(lambda checker: True, tasks).items():
            if verdict.kind == "infeasible":
                if self.packed.above(task.counts) is not None:
                    raise ProofError(f"a checker calls the counts {task.counts} infeasible, but they have a packing")
                self._refute(task.counts)
            elif verdict.kind != "unknown" and self.keep(verdict.witness or ()) != task.counts:
                raise ProofError(f"a checker was asked to pack the counts {task.counts}, but its witness has others")

    def fill(self, stocks: Iterable[Stock], *, exact: bool) -> dict[Stock, Verdict]:
        """Ask the heuristics that take a `Stock`, or else the other checkers that do, and learn their packings."""

        def chosen(checker: Checker) -> bool:
            return getattr(checker, "fills", False) and getattr(checker, "heuristic", False) != exact

        verdicts = self._check(chosen, list(stocks))
        for verdict in verdicts.values():
            if verdict.kind == "infeasible":
                raise ProofError("a checker calls a Stock infeasible, though an empty container is an answer to it")
            self.keep(verdict.witness or ())
        return verdicts

    def _check(self, chosen: Callable[[Checker], bool], tasks: Sequence[Cargo | Stock]) -> dict[Any, Verdict]:
        if not tasks or not (chain := list(filter(chosen, self._checkers))):
            return dict.fromkeys(tasks, Verdict.unknown())
        effort = max(1.0, *(task.effort for task in tasks))
        patience = None if self._patience is None else self._patience * effort
        left = max(0.0, self._run.deadline.remaining - self.reserve)
        return self._run.check(chain, tasks, patience=patience, time_limit=left)

    def _refute(self, counts: Counts) -> None:
        known = np.array(self.refuted).reshape(-1, len(counts))
        if not (known <= counts).all(axis=1).any():
            larger = (known >= counts).all(axis=1)
            self.refuted = [*(load for load, gone in zip(self.refuted, larger, strict=True) if not gone), counts]
            if self.open is not None and self.open.above(counts) is not None:
                self.open.remove(counts)
                self._measures = None
