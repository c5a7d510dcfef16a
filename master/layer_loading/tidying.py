"""Among plans with equally many trucks: lower pallets under `uniform`, and then fewer pallets."""

from dataclasses import replace

from decomp import Run
from master.layer_loading.order import Order
from master.layer_loading.repairing import repaired
from subproblems.layer_stacking.annealing import Annealing
from subproblems.layer_stacking.hold import Hold
from subproblems.layer_stacking.patterns import fewest_pallets

ATTEMPTS = 12


def tidy(order: Order, run: Run) -> None:
    if run.plan is None or not order.counts:
        return
    hold = _lowered(order, run) if order.instance.rules.heights == "uniform" else order.hold
    fewest, layers = fewest_pallets(hold, order.share(), order.share()), sum(order.counts)
    due = order.due(run.plan) if order.days > 1 else ()
    while run.plan.pallet_count > fewest and not run.deadline.expired:
        pallets = run.plan.pallet_count
        annealing = Annealing(hold, order.stowages(run.plan), run.seed, due, order.ordered)
        annealing.tidy(min(20_000 + 150 * layers, 2_000_000), run.deadline.within(0.8 * run.deadline.remaining))
        if all(map(hold.takes, filter(None, stowages := annealing.stowages()))):
            run.offer(order.plan(stowages))
        if run.plan.pallet_count >= pallets:
            return


def _lowered(order: Order, run: Run) -> Hold:
    """Bisect on the height of the hold, and return the lowest in which a plan was found."""
    hold, share, due = order.hold, order.share(), order.due(run.plan)

    def tallest() -> float:
        return max(hold.height(pile) for stowage in order.stowages(run.plan) for pile in stowage.values())

    def may_fit(room: float) -> bool:
        fits = room >= max(kind.height for kind in hold.kinds)
        return fits and fewest_pallets(replace(hold, room=room), share, share) <= due[-1] * hold.bay.places

    low, high = 0.0, tallest()
    for _ in range(40):
        low, high = (low, (low + high) / 2) if may_fit((low + high) / 2) else ((low + high) / 2, high)
    moves, low = min(20_000 + 50 * sum(order.counts), 1_000_000), high
    for attempt in range(ATTEMPTS):
        if (high := tallest() * (1 - 1e-6)) < low or run.deadline.expired:
            break
        room = low + (high - low) * (0.1 if attempt == 0 else 1 if attempt % 4 == 3 else 0.5)
        stowages = repaired(order, replace(hold, room=room), due, moves, run.seed + attempt, run.deadline)
        if stowages is None or not run.offer(order.plan(stowages)):
            low = room * (1 + 1e-9)
    return replace(hold, room=tallest())
