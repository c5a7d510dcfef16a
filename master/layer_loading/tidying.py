"""Among plans that are equal in every objective, looks for one with fewer pallets."""

from decomp import Run
from master.layer_loading.order import Order
from subproblems.layer_stacking.annealing import Annealing
from subproblems.layer_stacking.patterns import fewest_pallets


def tidy(order: Order, run: Run) -> None:
    if run.plan is None or not order.counts:
        return
    hold = (order.lowered(order.tallest(run.plan)) if order.uniform else order).hold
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
