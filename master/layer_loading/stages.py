"""Goes through a solve's objectives, and shares out the time."""

import math
from collections.abc import Callable
from contextlib import suppress

from decomp import Deadline, Run
from decomp.deadline import OutOfTime
from master.layer_loading.bounds import prove_simple_bounds
from master.layer_loading.order import Order, Stage
from master.notes import unproven

RESERVE = 0.05
"""The share of the time that is kept for tidying the last plan."""


def through_stages(order: Order, run: Run, pursue: Callable[[Order, Stage, Deadline], None]) -> None:
    """Pursue each stage that is not proven, within its phase. A second pass gives them the time that others left.

    Sorting its trucks makes any plan one of `rolling`. So a first plan, or the proof of none, may ignore the days.
    """
    end, stages = run.deadline.within((1 - RESERVE) * run.deadline.remaining), order.stages if order.counts else []

    def enter(order: Order, stage: Stage, seconds: float) -> None:
        with run.phase(stage.name), suppress(OutOfTime):
            if not run.done and not end.expired:
                pursue(order, stage, end.within(seconds))

    if len(stages) > 1 and run.plan is None:
        enter(Order(order.instance, dated=False), Stage("objective", 0, any_plan=True), end.remaining)
    for again in (False, True)[: len(stages)]:
        for number, stage in enumerate(stages if run.plan is not None or len(stages) == 1 else ()):
            kept = tuple(order.due(run.plan)[: stage.day]) if order.rolling and stage.day else ()
            enter(order, stage._replace(kept=kept), end.remaining / min(len(stages) - number, 2 if again else math.inf))
            prove_simple_bounds(order, run)  # a new plan may have voided those of later stages


def open_stage(order: Order, run: Run) -> Stage | None:
    """The first stage that lacks its proof, if time is left. Without a plan, only the last can have one."""
    for stage in order.stages if run.plan is not None else order.stages[-1:]:
        with run.phase(stage.name):
            if unproven(run):
                return stage
    return None
