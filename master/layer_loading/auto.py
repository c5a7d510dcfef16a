"""Bounds from an LP over piles, plans from dealing and annealing, and a master with checkers for what is left."""

import itertools
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from decomp import Checker, Deadline, Expr, Run
from decomp.deadline import OutOfTime
from decomp.files.schema import Positive, Schema, parse
from decomp.problems.layer_loading.instance import Instance
from decomp.problems.layer_loading.plan import TALLEST
from master.layer_loading import greedy
from master.layer_loading.bounds import least_due
from master.layer_loading.counting import Counting
from master.layer_loading.fleet import MAX_VARIABLES, Fleet, sizes
from master.layer_loading.lowering import HEIGHT_TIME_LIMIT, Lowering, lower_and_tidy, require_seconds
from master.layer_loading.order import Order, Stage
from master.layer_loading.repairing import repaired
from master.layer_loading.stages import open_stage, through_stages
from master.notes import note_undecided
from subproblems.layer_stacking.hold import Pile
from subproblems.layer_stacking.measures import Measure, pile_mix, strongest_measure

NODES = 100
"""For the master's first search. Each round doubles them, and the annealing's moves."""
ROUNDS = 20


class Options(Schema):
    patience: Positive | None


def solve(
    instance: Instance,
    run: Run,
    *,
    checkers: Sequence[Callable[..., Checker]],
    cuts: Callable[..., Any],
    patience: float | None,
    height_time_limit: float | None = HEIGHT_TIME_LIMIT,
) -> None:
    order, patience = Order(instance), parse(Options, {"patience": patience}, "option").patience
    seconds = require_seconds(height_time_limit)
    greedy.start(order, run)
    through_stages(order, run, lambda order, stage, end: _Stage(order, stage, run, end).solve(checkers, cuts, patience))
    if (stage := open_stage(order, run)) is not None:
        with run.phase(stage.name):
            if _has_master(order, next(sizes(order, stage, run), 0)):
                note_undecided(run, "whether some layers fit a truck")
            else:
                run.note(
                    f"the master would have over {MAX_VARIABLES:,} variables, so it is not built: for a proof, "
                    "split the order"
                )
    lower_and_tidy(
        order, run, seconds, lambda lowering, end: _Height(lowering, run, checkers, cuts, patience).search(end)
    )


def _has_master(order: Order, trucks: int) -> bool:
    return 10 * trucks * len(order.counts) <= MAX_VARIABLES


class _Stage:
    def __init__(self, order: Order, stage: Stage, run: Run, deadline: Deadline) -> None:
        self._order, self._stage, self._run, self._deadline = order, stage, run, deadline
        self._seeds = itertools.count(1000 * run.seed, 3)
        self._measure = Measure({})
        self._mix: dict[Pile, float] = {}

    def solve(
        self, checkers: Sequence[Callable[..., Checker]], cuts: Callable[..., Any], patience: float | None
    ) -> None:
        order, run, deadline = self._order, self._run, self._deadline
        moves = 20_000 + 50 * sum(order.counts)
        if self._attempt(round(run.bound), moves):
            return
        with suppress(OutOfTime):
            self._consult_lp(deadline.within(deadline.remaining / 3))
        chain, masters = [checker(order.hold) for checker in checkers], dict[tuple[int, int], Counting]()
        for effort in (2**power for power in range(ROUNDS)):
            self._descend(moves * effort)
            for size in itertools.islice(sizes(order, self._stage, run), effort.bit_length()):
                if _has_master(order, size):
                    reach = effort if order.share(self._stage.day + 1) else 1
                    if (size, reach) not in masters:
                        fleet = Fleet(order, self._stage, run, size, reach)
                        masters = {(size, reach): Counting(order, fleet, run, self._measure, chain, cuts, patience)}
                    seconds = min(deadline.remaining, 1 + deadline.elapsed / 2)
                    masters[size, reach].fleet.search(node_limit=NODES * effort, time_limit=seconds)
            if run.done or (self._stage.any_plan and run.plan is not None):
                return
            deadline.check()

    def _consult_lp(self, deadline: Deadline) -> None:
        """For a bound, and for piles to start from."""
        order, run, share = self._order, self._run, self._order.share(0, self._stage.day)
        self._measure = strongest_measure(order.hold, order.share(), share, run.solver, deadline)
        bound = math.ceil(self._measure.of(share))
        run.prove(math.inf if bound > sum(order.counts) else bound)
        if not run.done:
            self._mix = _mix(order, run, deadline)

    def _descend(self, moves: int) -> None:
        """Aim at the bound; failing that, take away one truck after another."""
        run = self._run
        if run.done or self._attempt(bound := round(run.bound), moves):
            return
        for extra in (1, 2, 4, bound // 2 + 8):
            if run.plan is None:
                self._attempt(bound + extra, moves)
        step = 1 if run.plan is None else max(1, round(run.objective - bound) // 2)
        while run.plan is not None and not self._stage.any_plan and step and run.objective > bound + 1:
            step = step if self._attempt(max(bound + 1, round(run.objective) - step), moves) else step // 2

    def _attempt(self, trucks: int, moves: int) -> bool:
        """Look for a plan with this many trucks for the stage's days, and enough for the later ones."""
        order, run, day = self._order, self._run, self._stage.day
        due = [trucks] * order.days
        if order.rolling:
            least, now = least_due(order), due if run.plan is None else order.due(run.plan)
            due = [*(min(trucks, n) for n in self._stage.kept), trucks]
            due += [max(trucks + least[d] - least[day] + 1, now[d]) for d in range(day + 1, order.days)]
        stowages = repaired(order, order.hold, due, moves, next(self._seeds), self._deadline, self._mix)
        return stowages is not None and run.offer(order.plan(stowages))


class _Height:
    """The same steps for the tallest pallet: each asks whether the best plan's trucks suffice with a lower room."""

    def __init__(
        self,
        lowering: Lowering,
        run: Run,
        checkers: Sequence[Callable[..., Checker]],
        cuts: Callable[..., Any],
        patience: float | None,
    ) -> None:
        self._lowering, self._run = lowering, run
        self._checkers, self._cuts, self._patience = checkers, cuts, patience

    def search(self, deadline: Deadline) -> str | None:
        lowering, run, masters = self._lowering, self._run, dict[float, Counting]()
        with suppress(OutOfTime):
            half = deadline.within(deadline.remaining / 2)
            lowering.bisect(lambda order: self._lp_refutes(order, half))
        has_master = _has_master(lowering.order, lowering.trucks)
        for effort in (2**power for power in range(ROUNDS)):
            lowering.anneal_from(lambda order: _mix(order, run, deadline), effort, deadline)
            while has_master and not lowering.closed:
                if (room := lowering.room(1)) not in masters:
                    masters = {room: self._master(lowering.order.lowered(room), deadline)}
                seconds, before = min(deadline.remaining, 0.5 + deadline.elapsed / 4), run.objective
                lowering.search(masters[room].fleet.model, room, node_limit=NODES * effort, time_limit=seconds)
                if run.objective == before:
                    break
            if lowering.closed:
                break
            deadline.check()
        return None if has_master else f"the master would have over {MAX_VARIABLES:,} variables: split the order"

    def _lp_refutes(self, order: Order, deadline: Deadline) -> bool:
        deadline.check()
        for stage in reversed(order.stages):
            share = order.share(0, stage.day)
            measure = strongest_measure(order.hold, order.share(), share, self._run.solver, deadline)
            if measure.of(share) > self._lowering.due[stage.day]:
                return True
        return False

    def _master(self, order: Order, deadline: Deadline) -> Counting:
        run, share = self._run, order.share()
        measure = strongest_measure(order.hold, share, share, run.solver, deadline)
        fleet = Fleet(order, self._lowering.stage, run, self._lowering.trucks)
        fleet.model.objectives[TALLEST] = Expr({})  # any plan will do
        chain = [checker(order.hold) for checker in self._checkers]
        return Counting(order, fleet, run, measure, chain, self._cuts, self._patience)


def _mix(order: Order, run: Run, deadline: Deadline) -> dict[Pile, float]:
    """The LP's piles, each of one day."""
    mixes = (pile_mix(order.hold, order.share(day, day), run.solver, deadline) for day in range(order.days))
    return {pile: copies for mix in mixes for pile, copies in mix.items()}
