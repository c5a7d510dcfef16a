"""Goes through a solve's objectives, and shares out the time."""

from collections.abc import Iterator

from decomp import Deadline, Run
from master.layer_loading.bounds import prove_simple_bounds
from master.layer_loading.order import Order, Stage

RESERVE = 0.05
"""The share of the time that is kept for tidying the last plan."""


def each_stage(order: Order, run: Run) -> Iterator[tuple[Stage, Deadline]]:
    """Each stage that is not proven yet, within its phase, and with an equal part of the time that is left."""
    end = run.deadline.within((1 - RESERVE) * run.deadline.remaining)
    for number, stage in enumerate(order.stages if order.counts else ()):
        with run.phase(stage.name):
            if not run.done:
                yield stage, end.within(end.remaining / (len(order.stages) - number))
        if run.plan is None:
            return
        prove_simple_bounds(order, run)  # a new plan may have voided those of later stages
