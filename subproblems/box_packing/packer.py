"""What a run has learned about loads, by count vector: every part of a load that fits, fits."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np

import decomp
from decomp import Checker, ProofError, Verdict
from decomp.problems.boxes.hold import Counts, Hold, Packing, Spot, trimmed
from subproblems.box_packing import measures as measuring
from subproblems.box_packing.fronts import Array, Front, maximal_rows
from subproblems.box_packing.task import Cargo, Stock

FIRST_LOOK = 6
"""Effort that may go on undecided loads before the container's sections are examined. It then triples."""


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
        self.proofs = 0  # grows whenever loads are newly refuted
        self.reserve = 0.0  # seconds before the deadline at which checks end
        self._checkers, self._run, self._patience = tuple(checkers), run, patience
        self._packings: dict[Counts, Packing] = {}
        self._tried: dict[Counts, float] = {}
        self._given = measuring.hold_measures(hold)
        self._measures: Array | None = None
        self.open = measuring.open_loads(self._given, self.limits)
        self._sections: dict[int, Packer] = {}
        self._wasted, self._next_look = 0.0, FIRST_LOOK
        self.keep(())

    @property
    def measures(self) -> Array:
        """Rows of shares, under each of which a load that fits counts 1 at most. The first is volume."""
        if self._measures is None:
            hull = None if self.open is None else measuring.facets(self.open)
            measures = self._given if hull is None else np.vstack([self._given[:1], hull])
            self._measures = measuring.tightest(measures, self.limits, measuring.MOST_MEASURES)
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
        if (np.greater(counts, self.limits)).any() or (self._given * counts).sum(axis=1).max() > measuring.FULL:
            return True
        return bool(self.refuted) and bool(np.less_equal(self.refuted, counts).all(axis=1).any())

    def decide(self, loads: Iterable[Counts], effort: float) -> None:
        """Check the loads that are undecided, and have not had this effort yet."""
        self._wasted += effort * self._decide(loads, effort)
        if self._wasted >= self._next_look and self.open is not None and len(self.limits) <= measuring.FEW_SIZES:
            self._next_look *= 3
            self._examine_sections(self._wasted)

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

    def _decide(self, loads: Iterable[Counts], effort: float) -> int:
        """Returns the number of checks that left their load undecided."""
        tasks = []
        for counts in [counts for counts in dict.fromkeys(loads) if self.packed.above(counts) is None]:
            if self.impossible(counts):
                self._refute(counts)
            elif self._tried.get(counts, 0) < effort:
                self._tried[counts] = effort
                tasks.append(Cargo(self.hold, counts, effort, self._run.seed))
        verdicts = self._check(lambda checker: True, tasks)
        for task, verdict in verdicts.items():
            if verdict.kind == "infeasible":
                if self.packed.above(task.counts) is not None:
                    raise ProofError(f"a checker calls the counts {task.counts} infeasible, but they have a packing")
                self._refute(task.counts)
            elif verdict.kind != "unknown" and self.keep(verdict.witness or ()) != task.counts:
                raise ProofError(f"a checker was asked to pack the counts {task.counts}, but its witness has others")
        return sum(verdict.kind == "unknown" for verdict in verdicts.values())

    def _examine_sections(self, budget: float) -> None:
        """Loads of a plane are far easier to decide, and what is refuted there gives measures for the container."""
        products = [self._given]
        for axis in (axis for axis in range(3) if self.hold.room[axis] > 1):
            if axis not in self._sections:
                flat = measuring.section(self.hold, axis)
                self._sections[axis] = Packer(flat, self.limits, self._checkers, self._run, self._patience)
            plane = self._sections[axis]
            plane.reserve, before = self.reserve, plane.proofs
            plane._settle_outline(budget)
            if plane.proofs > before:
                products.append(measuring.through(self.hold, axis, plane.measures))
        if len(products) > 1:
            given = np.vstack([self._given[:1], maximal_rows(np.vstack(products))])
            if (loads := measuring.open_loads(given, self.limits)) is not None:
                for counts in self.refuted:
                    loads.remove(counts)
                self._given, self.open, self._measures = given, loads, None
                self.proofs += 1

    def _settle_outline(self, budget: float) -> None:
        """Check the loads on the convex hull, those on most facets first, until `budget` has gone on failures."""
        effort = budget**0.5 / 16
        while self.open is not None and budget > 0 and self._run.deadline.remaining > self.reserve:
            touched = (np.einsum("lk,mk->lm", self.open.loads, self.measures) > 1 - 1e-7).sum(axis=1)
            ranked = (tuple(load) for load in self.open.loads[np.argsort(-touched, kind="stable")].tolist())
            outline = islice(ranked, int(np.count_nonzero(touched)))
            fresh = (load for load in outline if self._tried.get(load, 0) < effort and not self.packed.above(load))
            if not (batch := list(islice(fresh, 8))):
                return
            before = self.proofs
            budget -= effort * (self._decide(batch, effort) + (self.proofs - before) / 2 + 0.2)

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
            self.proofs += 1
            larger: Array = np.asarray((known >= counts).all(axis=1))
            self.refuted = [*(load for load, gone in zip(self.refuted, larger, strict=True) if not gone), counts]
            if self.open is not None and self.open.above(counts) is not None:
                self.open.remove(counts)
                self._measures = None
