"""Branch and Benders cut: one search of the master, with the blocks as its last lazy rule."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from decomp.deadline import Deadline
from decomp.engine.benders.checkers import BlockMip
from decomp.engine.benders.cuts import Cuts, dual_cuts, integer_cuts
from decomp.engine.benders.master import Master
from decomp.engine.benders.subproblems import Evaluation, Subproblems
from decomp.engine.ledger import Ledger
from decomp.engine.phases import MAIN, Phase
from decomp.engine.result import Solution
from decomp.matrix_form import Floats
from decomp.modelling.algebra import Row
from decomp.modelling.point import Point


class MasterLedger(Ledger):
    """The account of one search of the master. Its plans are the master's points, at their blocks' lower bounds.

    Such a point may be no plan of the model, or a dearer one. So they stay here, and only bounds are passed on.
    """

    def __init__(self, ledger: Ledger, sign: int, prove: Callable[[float], object]) -> None:
        gap = ledger._gap if ledger.phase is ledger.main else 0
        super().__init__([Phase(MAIN, sign, cost=ledger.cost)], gap, ledger._clock, None)
        self.stats, self.warnings = ledger.stats, ledger.warnings
        self.plan = object() if math.isfinite(ledger.cost) else None  # stands for the run's own plan
        self._ledger, self._prove = ledger, prove

    @property
    def has_listener(self) -> bool:
        return self._ledger.has_listener

    def emit(self, kind: Any, **data: Any) -> None:
        if kind != "plan":
            self._ledger.emit(kind, **data)

    def prove(self, bound: float) -> None:
        super().prove(bound)
        self._prove(self.bound)

    def _log_progress(self, merge: bool) -> None:
        """The run's progress is that of its own ledger."""


class BlockRule:
    """Solves the blocks at an integer point: their LPs, and by `chain` their MIPs once no dual cut is violated.

    That order is from Angulo, Ahmed and Dey, "Improving the integer L-shaped method".
    """

    name = "benders"

    def __init__(
        self,
        master: Master,
        subproblems: Subproblems,
        chain: Sequence[BlockMip],
        ledger: MasterLedger,
        offer: Callable[[Evaluation, dict[Any, Any]], object],
        deadline: Deadline,
    ) -> None:
        self.passed: tuple[Floats, list[Cuts]] | None = None  # the last point with no cut past the solver's tolerance
        self._master, self._subproblems, self._chain = master, subproblems, chain
        self._ledger, self._offer, self._deadline = ledger, offer, deadline
        self._alone = not master.model.stages  # else only the engine knows whether the user's rules accept a point
        self._at: Evaluation | None = None

    def __call__(self, point: Point) -> list[Row]:
        master, form = self._master, self._master.form
        values = np.array(point.values, float)
        own = np.clip(values, form.lower, form.upper)[master.own]
        self._at = at = self._subproblems.solve_lps(master.point(own, np.zeros(len(master.group_of))))
        rows = self._violated(cuts := dual_cuts(master, at), point, values)
        found, finished = [cuts], not self._chain
        if self._chain and not rows and not at.lp_infeasible.any():
            for cutoff in (self._ledger.cutoff, math.inf):
                allowance = cutoff - master.cost(master.paying(values, np.zeros(len(at.bounds))))
                finished = self._subproblems.solve_mips(at, self._chain, allowance)
                rows = self._violated(cuts := integer_cuts(master, at), point, values)
                if rows or finished:
                    break
            found.append(cuts)
        if not rows:
            self.passed = values, found
        if self._alone:
            self._record(at, {}, finished)
        self._deadline.check()
        return rows

    def accept(self, solution: Solution) -> bool:
        """Take the point that this rule saw last, now that all rules passed it. The user's costs may have risen."""
        if self._alone or self._at is None:
            return False
        self._at.point = np.array(solution.point.values, float)
        return self._record(self._at, solution.witnesses, True)

    def _record(self, at: Evaluation, witnesses: dict[Any, Any], finished: bool) -> bool:
        master = self._master
        self._offer(at, witnesses)
        if not finished or at.bounds.sum() == math.inf:
            return False
        paying = master.paying(at.point, at.bounds)
        solution = Solution(master.as_point(paying), witnesses)  # rounding its integers may have broken a big-M row
        return master.form.holds_at(paying) and self._ledger.record(solution, master.cost(paying))

    def _violated(self, cuts: Cuts, point: Point, values: Floats) -> list[Row]:
        return [row for row in cuts[cuts.violation(values) > 0].rows(self._master.model) if point.violates(row)]
