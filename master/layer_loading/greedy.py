"""Deals the order to ever more trucks, until the quick checker places every truck's share."""

from collections.abc import Sequence

from decomp import Run
from decomp.problems.layer_loading.instance import Instance
from decomp.problems.layer_loading.plan import TALLEST
from master.layer_loading.bounds import least_due, prove_simple_bounds
from master.layer_loading.dealing import deal_layers, deal_piles, piles_by_day
from master.layer_loading.lowering import Lowering
from master.layer_loading.order import Order
from master.layer_loading.stages import open_stage
from master.notes import note_heuristic
from subproblems.layer_stacking.hold import Pile, Stowage, share_of
from subproblems.layer_stacking.placing import QuickStacking, place

TRIES = 16


def solve(instance: Instance, run: Run) -> None:
    start(order := Order(instance), run)
    if (stage := open_stage(order, run)) is not None:
        with run.phase(stage.name):
            note_heuristic(run, "greedy")
    if order.uniform and run.plan is not None:
        with run.phase(TALLEST):
            Lowering(order, run).prove_by_counting()


def start(order: Order, run: Run) -> None:
    """Prove the simple bounds, and offer the greedy plan."""
    if not order.counts:
        run.offer(order.plan([]))
        run.prove(0)
        return
    prove_simple_bounds(order, run)
    if not run.done and (stowages := load(order, run)) is not None:
        run.offer(order.plan(stowages))


def load(order: Order, run: Run) -> list[Stowage] | None:
    hold, least, extra = order.hold, least_due(order), 0
    days, chain = piles_by_day(order, hold, run.deadline), [QuickStacking(hold)]

    def stowed(trucks: Sequence[Sequence[Pile]], whole: bool) -> list[Stowage] | None:
        stowages = []
        for piles in filter(None, trucks):
            stowage = place(hold, piles, run.deadline) if whole else None
            share = share_of(kind for pile in piles for kind in pile)
            if (stowage := stowage or run.check(chain, [share])[share].witness) is None:
                return None
            stowages.append(stowage)
        return stowages

    for attempt in range(TRIES):
        due = [trucks + -(-extra * trucks // least[-1]) for trucks in least]
        run.deadline.check()
        found = stowed(deal_piles(order, hold, due, days), True) or stowed(deal_layers(order, hold, due), False)
        if found is not None or due[-1] >= sum(order.counts):
            return found
        extra = max(extra + 1, round(least[-1] * (1.6**attempt - 1) / 60))
    return None
