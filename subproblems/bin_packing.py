"""Decides whether items fit into given bins. Sizes are whole numbers, so no verdict rests on a tolerance."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import decomp
from decomp import Deadline, Verdict

GRID = 10_000
"""The steps into which `coarse` divides a bin: few enough that a MIP solver's tolerances cannot blur one."""


class Packing(NamedTuple):
    """The task. With `reach`, item i may only use the first `reach[i]` bins. A witness is each item's bin."""

    sizes: tuple[int, ...]
    capacities: tuple[int, ...]
    reach: tuple[int, ...] | None = None

    def kinds(self) -> dict[tuple[int, int], list[int]]:
        """The items of each reach and size: those with the fewest bins first, then the largest."""
        kinds = defaultdict(list)
        for item, size in enumerate(self.sizes):
            kinds[len(self.capacities) if self.reach is None else self.reach[item], size].append(item)
        return dict(sorted(kinds.items(), key=lambda entry: (entry[0][0], -entry[0][1])))


@decomp.monotone
def best_fit(task: Packing, deadline: Deadline) -> Verdict:
    """Proves a shortage of volume, or else puts each item where it leaves the least room."""
    kinds, volume = task.kinds(), 0
    for (reach, size), items in kinds.items():
        volume += size * len(items)
        if volume > sum(task.capacities[:reach]) or size > max(task.capacities[:reach], default=-1):
            return Verdict.infeasible()
    room, bins = list(task.capacities), [0] * len(task.sizes)
    for (reach, size), items in kinds.items():
        deadline.check()
        for item in items:
            fitting = [position for position in range(reach) if room[position] >= size]
            if not fitting:
                return Verdict.unknown()
            bins[item] = min(fitting, key=room.__getitem__)
            room[bins[item]] -= size
    return Verdict.feasible(tuple(bins))


@decomp.monotone
def exact_packing(task: Packing, deadline: Deadline) -> Verdict:
    """CP-SAT on how many items of each kind each bin takes, so that equal items bring no symmetry."""
    from ortools.sat.python import cp_model

    model, kinds = cp_model.CpModel(), task.kinds()
    counts = {}
    loads = defaultdict(list)
    for (reach, size), items in kinds.items():
        deadline.check()
        fitting = [position for position in range(reach) if task.capacities[position] >= size]
        if not fitting:
            return Verdict.infeasible()
        counts[reach, size] = {position: model.new_int_var(0, len(items), "") for position in fitting}
        model.add(sum(counts[reach, size].values()) == len(items))
        for position, count in counts[reach, size].items():
            loads[position].append(size * count)
    for position, load in loads.items():
        model.add(sum(load) <= task.capacities[position])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    if math.isfinite(seconds := deadline.remaining):
        solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(f"CP-SAT refuses the packing: {model.validate()}")
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Verdict.infeasible() if status == cp_model.INFEASIBLE else Verdict.unknown()
    bins: dict[int, int] = {}
    for kind, items in kinds.items():
        seats = (position for position, count in counts[kind].items() for _ in range(solver.value(count)))
        bins.update(zip(items, seats, strict=True))
    return Verdict.feasible(tuple(bins[item] for item in range(len(task.sizes))))


def coarse(capacity: int) -> Callable[[int], int]:
    """For a MIP's rows: rounds sizes and capacities down, `capacity` to at most `GRID`. What fitted still fits."""
    steps = min(capacity, GRID)
    return lambda size: size * steps // capacity
