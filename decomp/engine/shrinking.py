"""Shrinks conflicts: the fewer items a no-good names, the more points it removes."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

from decomp.verdict import Verdict


def shrink(conflicts: Sequence[Any], field: str, decide: Callable[[list[Any]], dict[Any, Verdict]]) -> list[Any]:
    """Drop each item in turn from each infeasible task, and keep it out if the rest is still proven infeasible.

    An item stays if the verdict is unknown. The conflicts advance in step, so that their checks run in parallel.
    """
    current = list(conflicts)
    needed = [0] * len(current)  # how many of a task's first items are known to stay
    while True:
        trials = {
            index: _without(task, field, needed[index])
            for index, task in enumerate(current)
            if needed[index] < len(getattr(task, field)) > 1
        }
        if not trials:
            return current
        verdicts = decide(list(trials.values()))
        for index, trial in trials.items():
            verdict = verdicts[trial]
            if verdict.kind != "infeasible":
                needed[index] += 1
            elif verdict.core is None:
                current[index] = trial
            else:
                current[index], needed[index] = verdict.core, 0


def _without(task: Any, field: str, position: int) -> Any:
    items = getattr(task, field)
    if not isinstance(items, tuple):
        raise TypeError(f"shrinking needs the task's field '{field}' to be a tuple, whose order is repeatable")
    change = {field: items[:position] + items[position + 1 :]}
    return task._replace(**change) if isinstance(task, tuple) else dataclasses.replace(task, **change)  # type: ignore[attr-defined]
