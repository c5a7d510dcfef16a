"""Rounds of a master over the loads that are not refuted, checks of its loads, and a master over those packed."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

import decomp
from decomp import Checker
from decomp.problems.timed_loading.instance import Instance
from master.notes import note_undecided
from master.options import require_patience
from master.timed_loading.by_load import ByLoad
from master.timed_loading.by_measure import ByMeasure, Cuts
from master.timed_loading.ddh import Dispatcher
from master.timed_loading.following import Follower
from master.timed_loading.start import start
from master.timed_loading.timetable import Proposal
from subproblems.box_packing.fronts import Front
from subproblems.box_packing.packer import Packer

FEW_LOADS = 150
"""With no more maximal loads than this, a master has a variable for each."""
FIRST_EFFORT, FIRST_NODES = 0.25, 1000
SURVEY_EFFORT, MOST_EFFORT = 0.1, 10**6
MOST_SINGLE_COUNTS = 3000


def solve(
    instance: Instance,
    run: decomp.Run,
    *,
    checkers: Sequence[Checker],
    measure_cuts: Callable[..., Any],
    load_cuts: Callable[..., Any],
    patience: float | None = 1,
) -> None:
    patience = require_patience(patience)
    if (builder := start(instance, run)) is not None:
        run.offer(Dispatcher(instance, builder, 1, 1e9).plan(run.deadline.within(run.deadline.remaining / 4)))
    if not run.done:
        packer = Packer(instance.dock.hold, instance.dock.supply, checkers, run, patience)
        Rounds(instance, packer, run, Cuts(measure_cuts, load_cuts)).work()
        note_undecided(run, "whether some boxes fit a container", "round the sizes, or try other checkers")


class Rounds:
    """Only the relaxed masters prove anything, and they lose a load only to a proof."""

    def __init__(self, instance: Instance, packer: Packer, run: decomp.Run, cuts: Cuts) -> None:
        self._instance, self._packer, self._run, self._cuts = instance, packer, run, cuts
        self._follower = Follower(instance, packer, run)
        self._singles: dict[int, int] = {}
        self._effort, self._nodes = FIRST_EFFORT, FIRST_NODES
        self._combined = (-1, True)  # the packer's lessons at the last search of its loads, and whether that ended

    def work(self) -> None:
        run, packer = self._run, self._packer
        proposal: Proposal = {}
        learned, finished = True, False
        for turn in count():
            if learned or not finished:
                master = self._master(pooled=not turn)
                found, finished = master.search(self._nodes)
                if run.done or (finished and found is None):
                    return
                proposal = found or proposal
                self._nodes *= 1 if finished else 2
            proofs = packer.proofs
            packer.decide([load for loads in proposal.values() for load in loads], self._effort)
            if proposal and (plan := master.timetable.plan(proposal)) is not None:
                run.offer(plan)
                if finished:
                    return
            learned = packer.proofs > proofs or self._single_out(proposal)
            if not learned or turn % 4 == 0:
                self._improve(proposal)
            if not turn and not run.done:
                self._survey()
                learned = True
            self._effort *= 1 if learned else 2
            if run.done or self._effort > MOST_EFFORT:
                return

    def _listed(self) -> Front | None:
        loads = self._packer.open
        return loads if loads is not None and len(loads) <= FEW_LOADS else None

    def _master(self, *, pooled: bool) -> ByLoad | ByMeasure:
        if not pooled and (loads := self._listed()) is not None:
            return ByLoad(self._instance, self._packer, self._run, loads)
        return ByMeasure(self._instance, self._packer, self._run, self._cuts, self._singles)

    def _survey(self) -> None:
        """Where the maximal loads are few, settling the easy ones now saves rounds."""
        for _ in range(3):
            if (loads := self._listed()) is not None:
                self._packer.decide(loads, SURVEY_EFFORT)

    def _single_out(self, proposal: Proposal) -> bool:
        """Where a pool's boxes could not be dealt to its containers, the master must say which take which."""
        more = {
            period: len(loads)
            for period, loads in proposal.items()
            if len(loads) > self._singles.get(period, 0)
            and any(self._packer.packed.above(load) is None for load in loads)
        }
        counts = sum((self._singles | more).values()) * len(self._packer.limits)
        if not more or self._listed() is not None or counts > MOST_SINGLE_COUNTS * max(1, self._effort / 64):
            return False
        self._singles |= more
        return True

    def _improve(self, proposal: Proposal) -> None:
        run, packer = self._run, self._packer
        containers = {period: len(loads) for period, loads in proposal.items()}
        for turn in range(4):
            if turn % 2 and run.plan is not None:
                periods = [container.period for container in run.plan.containers]
                self._follower.follow({period: periods.count(period) for period in periods}, self._effort / 2)
            elif not run.done:
                self._follower.follow(containers, self._effort / 2)
        if not run.done and self._combined != (packer.lessons, True):
            loads = packer.packed
            if len(loads) > 2 * FEW_LOADS:
                recent = list(self._follower.loads)[-FEW_LOADS:]
                loads = Front(len(packer.limits), [*recent, *loads.loads[-FEW_LOADS:]])
            nodes = int(FIRST_NODES * max(1, self._effort))
            _, finished = ByLoad(self._instance, packer, run, loads).search(nodes, restricted=True)
            self._combined = packer.lessons, finished
