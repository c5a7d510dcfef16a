"""The container as a CP-SAT model: on a grid where that is small, and else with a relation for each pair of boxes."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import decomp
from decomp import Deadline, Verdict
from decomp.problems.boxes.hold import Counts, Hold, Packing, Spot
from subproblems.box_packing.grid import Axis, axis_grid
from subproblems.box_packing.measures import hold_measures, tightest
from subproblems.box_packing.task import Cargo, Stock, fills
from subproblems.cp_sat import solve_cp_sat

WORK = 0.05
"""CP-SAT's deterministic seconds for a unit of effort."""
ENTRIES, MOST_ENTRIES = 30_000, 1_000_000
"""The size of a model that a unit of effort is worth building, and the largest at any effort."""
PAIR = 60
"""A pair of boxes counts as this many entries."""
BY_LP = {
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "root_lp_iterations": 100_000,
    "cut_level": 0,
    "symmetry_level": 0,
    "cp_model_probing_level": 0,
}
"""The grid's LP is strong, so CP-SAT gets to it at once."""

Reader = Callable[[Any], Packing]


@fills
@decomp.monotone
def exact_packing(task: Cargo | Stock, deadline: Deadline) -> Verdict:
    hold, whole = task.hold, isinstance(task, Cargo)
    counts = tuple(map(min, task.counts, hold.capacities))
    if whole and counts != task.counts:
        return Verdict.infeasible()
    if not any(counts):
        return Verdict.feasible(()) if whole else Verdict.costs(0, (), bound=0)
    sizes = [size for size, count in zip(hold.sizes, counts, strict=True) if count]
    axes = [axis for a in range(3) if (axis := axis_grid(hold.room[a], frozenset(size[a] for size in sizes)))]
    on_grid = sum(_entries(axes, size) for size in sizes) if len(axes) == 3 else math.inf
    in_pairs = PAIR * math.comb(sum(counts), 2)
    gridded = on_grid <= MOST_ENTRIES and (on_grid <= ENTRIES or on_grid <= in_pairs * sum(counts) / len(sizes))
    if (on_grid if gridded else in_pairs) > min(MOST_ENTRIES, ENTRIES * task.effort):
        return Verdict.unknown()

    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    loaded = [model.new_int_var(count if whole else 0, count, "") for count in counts]
    if gridded:
        read = _grid_rows(model, hold, counts, loaded, axes, deadline)
    else:
        read = _pair_rows(model, hold, counts, loaded, deadline)
    limits: dict[str, Any] = {"max_deterministic_time": WORK * task.effort, "random_seed": task.seed}
    limits |= BY_LP | {"cp_model_presolve": task.effort >= 8} if gridded else {}
    if isinstance(task, Stock):
        return _fullest(task, model, loaded, read, deadline, limits)
    status, solver = solve_cp_sat(model, deadline, **limits)
    if status in ("infeasible", "unknown"):
        return Verdict.infeasible() if status == "infeasible" else Verdict.unknown()
    return Verdict.feasible(read(solver))


def _fullest(
    stock: Stock, model: Any, loaded: list[Any], read: Reader, deadline: Deadline, limits: dict[str, Any]
) -> Verdict:
    """Looks only for more than is known. Shares are rounded down, so their rows still hold."""
    for shares in tightest(hold_measures(stock.hold), stock.counts, 30):
        model.add(sum(int(share * 10**6) * count for share, count in zip(shares, loaded, strict=True)) <= 10**6)
    total = stock.value(stock.counts)
    worth = sum(value * count for value, count in zip(stock.values, loaded, strict=True))
    model.add(worth >= stock.known + 1)
    model.maximize(worth)
    bounds: list[float] = [total]
    status, solver = solve_cp_sat(model, deadline, on_bound=bounds.append, **limits)
    most = stock.known if status == "infeasible" else max(stock.known, math.floor(min(bounds) + 0.5))
    if status in ("infeasible", "unknown"):
        return Verdict.unknown(bound=total - most)
    value = stock.value(stock.hold.counts(packing := read(solver)))
    return Verdict.costs(total - value, packing, bound=total - (value if status == "optimal" else max(value, most)))


def _entries(axes: list[Axis], size: tuple[int, int, int]) -> int:
    return math.prod(sum(len(cells) for _, cells in axis.places[side]) for axis, side in zip(axes, size, strict=True))


def _grid_rows(
    model: Any, hold: Hold, counts: Counts, loaded: list[Any], axes: list[Axis], deadline: Deadline
) -> Reader:
    """A switch for each size and place, and at most one box in a cell. Equal boxes need not be told apart."""
    switches, covering = {}, defaultdict(list)
    for kind in (kind for kind, count in enumerate(counts) if count):
        own = []
        places = (axis.places[side] for axis, side in zip(axes, hold.sizes[kind], strict=True))
        for (x, along), (y, across), (z, up) in itertools.product(*places):
            deadline.check()
            switches[Spot(kind, x, y, z)] = switch = model.new_bool_var("")
            own.append(switch)
            for cell in itertools.product(along, across, up):
                covering[cell].append(switch)
        model.add(sum(own) == loaded[kind])
    for rivals in covering.values():
        model.add_at_most_one(rivals)
    return lambda solver: tuple([spot for spot, switch in switches.items() if solver.value(switch)])


def _pair_rows(model: Any, hold: Hold, counts: Counts, loaded: list[Any], deadline: Deadline) -> Reader:
    """Of two boxes, one ends before the other begins on some axis. Equal boxes stand in order along the first."""
    boxes = []
    for kind, count in enumerate(counts):
        own = [model.new_bool_var("") for _ in range(count)]
        model.add(sum(own) == loaded[kind])
        for earlier, later in itertools.pairwise(own):
            model.add_implication(later, earlier)
        for inside in own:
            ranges = zip(hold.room, hold.sizes[kind], strict=True)
            boxes.append((kind, inside, [model.new_int_var(0, room - side, "") for room, side in ranges]))
    for first, second in itertools.combinations(boxes, 2):
        deadline.check()
        ways = [~first[1], ~second[1]]
        if twins := first[0] == second[0]:
            model.add(first[2][0] <= second[2][0])
        for axis, ((kind, _, corner), (other, _, later)) in itertools.product(
            range(3), ((first, second), (second, first))
        ):
            beside = hold.sizes[kind][axis] + hold.sizes[other][axis] <= hold.room[axis]
            if beside and not (twins and axis == 0 and corner is second[2]):
                ways.append(before := model.new_bool_var(""))
                model.add(corner[axis] + hold.sizes[kind][axis] <= later[axis]).only_enforce_if(before)
        model.add_bool_or(ways)
    for axis, room in enumerate(hold.room):
        spans = [
            model.new_optional_fixed_size_interval_var(corner[axis], hold.sizes[kind][axis], inside, "")
            for kind, inside, corner in boxes
        ]
        faces = [math.prod(hold.sizes[kind]) // hold.sizes[kind][axis] for kind, _, _ in boxes]
        model.add_cumulative(spans, faces, math.prod(hold.room) // room)
    return lambda solver: tuple(
        [Spot(kind, *map(solver.value, corner)) for kind, inside, corner in boxes if solver.value(inside)]
    )
