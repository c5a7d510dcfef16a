"""Solves the stopping problem with packings and with their bounds, and packs where the two differ most."""

import math
from collections.abc import Sequence

import numpy as np

import decomp
from decomp import Checker, Deadline
from decomp.problems.boxes.hold import Counts, Packing
from decomp.problems.load_or_wait.instance import Instance
from master.load_or_wait.states import States
from master.load_or_wait.stopping import Policy, best_policy, departure_chances
from master.notes import note_undecided
from master.options import require_patience
from subproblems.box_packing import Stock
from subproblems.box_packing.fronts import Array, Front
from subproblems.box_packing.measures import greatest_volumes
from subproblems.box_packing.packer import Packer

FIRST_EFFORT, MOST_EFFORT = 0.125, 10**6
BATCH = 8
"""Supplies that are packed between two passes of the programme, at least."""
NEGLIGIBLE = 5e-7
"""A gap that counts as none, and so is worth only quick checks."""


def solve(instance: Instance, run: decomp.Run, *, checkers: Sequence[Checker], patience: float | None = 1) -> None:
    patience = require_patience(patience)
    states = States(instance, run.deadline.within(run.deadline.remaining / 4))
    offers = _Offers(states, run)
    run.prove(best_policy(instance, states.most * states.share).cost)
    offers.note(best_policy(instance, states.packed * states.share))
    offers.make()
    if run.done or not instance.dock.kinds:
        return
    packer = Packer(instance.dock.hold, instance.dock.supply, checkers, run, patience)
    packer.reserve = 2 * offers.seconds
    refiner = _Refiner(states, packer, run)
    refined = True
    while refined and not run.done and run.deadline.remaining > packer.reserve:
        policy, hope = (best_policy(instance, volumes * states.share) for volumes in (states.packed, states.most))
        offers.note(policy)
        run.prove(hope.cost)
        if offers.due:
            offers.make()
        weights = departure_chances(instance, hope) + departure_chances(instance, policy)
        refined = refiner.refine(weights, 1 if policy.cost - hope.cost < NEGLIGIBLE else MOST_EFFORT)
    offers.note(best_policy(instance, states.packed * states.share))
    offers.make()
    run.prove(best_policy(instance, states.most * states.share).cost)
    if not refined:
        note_undecided(run, "how many boxes fit the truck", "round the sizes, or try other checkers")


class _Offers:
    """A plan has thousands of loads, so the best is written out and verified only now and then."""

    def __init__(self, states: States, run: decomp.Run) -> None:
        self.seconds = 0.0
        self._states, self._run = states, run
        self._cost, self._since = math.inf, Deadline()
        self._pending: tuple[Policy, list[Packing]] | None = None

    @property
    def due(self) -> bool:
        """Sooner if the gap has halved, which may be all that the user asked for."""
        halved = self._cost < (self._run.objective + self._run.bound) / 2
        return self._since.elapsed >= (3 if halved else 15) * self.seconds

    def note(self, policy: Policy) -> None:
        if policy.cost < self._cost - 1e-8:
            self._cost, self._pending = policy.cost, (policy, list(self._states.packings))

    def make(self) -> None:
        if self._pending is not None:
            clock = Deadline()
            self._run.offer(self._states.plan(*self._pending))
            self._pending, self.seconds = None, clock.elapsed
            self._since = Deadline()


class _Refiner:
    def __init__(self, states: States, packer: Packer, run: decomp.Run) -> None:
        self._states, self._packer, self._run = states, packer, run
        _, first, self._twins = np.unique(states.supplies, axis=0, return_index=True, return_inverse=True)
        self._first: Array = first  # a state for each distinct supply
        self._efforts = np.full(len(states.supplies), FIRST_EFFORT)
        self._known: set[Counts] = set()
        self._hopes = states.supplies  # the load of each state that has its bound's volume, if loads are listed
        if packer.open is None:
            states.limit(greatest_volumes(packer.hold, packer.measures, states.supplies))
        self._limit()
        for state in first:
            packer.keep(states.packings[state])
        self._share()

    def refine(self, weights: Array, most_effort: float) -> bool:
        """Work on the supplies that promise most for their effort. False if there is none."""
        states, first = self._states, self._first
        stakes = np.bincount(self._twins.ravel(), weights) * (states.most - states.packed)[first]
        stakes *= (self._efforts[first] <= most_effort) / self._efforts[first]
        order = np.argsort(-stakes, kind="stable")[: max(BATCH, 2 * self._run.workers)]
        batch = first[order[stakes[order] > stakes.max() / (4 * self._run.workers)]]
        if not len(batch):
            return False
        progressed = self._try_hopes(batch)
        self._fill(states.open_among(batch), exact=False)
        self._fill(states.open_among(batch), exact=True)
        self._efforts[batch] *= np.where(progressed, 1.2, 2)
        return True

    def _try_hopes(self, batch: Array) -> Array:
        """Check the load on which each state's bound rests, and say for which states it was refuted."""
        states, packer = self._states, self._packer
        hopes = {state: tuple(self._hopes[state].tolist()) for state in batch}
        worthwhile = [state for state in batch if packer.hold.volume(hopes[state]) <= states.most[state]]
        proofs = packer.proofs
        for effort in sorted(set(self._efforts[worthwhile].tolist())):
            packer.decide([hopes[state] for state in worthwhile if self._efforts[state] == effort], effort)
        if packer.proofs > proofs:
            self._limit()
        self._share()
        return np.array([state in worthwhile and packer.impossible(hopes[state]) for state in batch])

    def _limit(self) -> None:
        states, packer = self._states, self._packer
        if packer.open is None:
            for load in packer.refuted:
                states.limit_by(load, packer.hold.volume(load) - 1)
        else:
            hopes, most = packer.open.best(states.supplies[self._first], packer.hold.volumes)
            self._hopes = hopes[self._twins.ravel()]
            states.limit(most[self._twins.ravel()])

    def _fill(self, batch: Array, *, exact: bool) -> None:
        states, hold = self._states, self._packer.hold
        stocks = [
            Stock(
                hold, states.supply(state), float(self._efforts[state]), self._run.seed, None, int(states.packed[state])
            )
            for state in batch
        ]
        for stock, verdict in self._packer.fill(stocks, exact=exact).items():
            if verdict.bound > 0:
                states.limit_by(stock.counts, stock.value(stock.counts) - math.ceil(verdict.bound))
        self._share()

    def _share(self) -> None:
        """Let all states use the packings that are new."""
        fresh = [load for load in self._packer.packed if load not in self._known]
        self._known.update(fresh)
        self._states.take(self._packer, Front(len(self._packer.limits), fresh, maximal=True))
