"""Loops over count vectors."""

from typing import Any

import numpy as np

from subproblems.compiled import compiled, compiled_helper

Array = np.ndarray[Any, Any]


@compiled
def maximal_loads(measures: Array, limits: Array, full: float, steps: int, most: int) -> tuple[Array, bool]:
    """The loads within `limits` that no measure puts above `full`, and to which no box can be added.

    `measures` has a row for each kind. The flag is false if the steps or the room for `most` loads ran out.
    """
    kinds, count = measures.shape
    loads, found = np.empty((most, kinds), dtype=np.int64), 0
    load, used = np.zeros(kinds, dtype=np.int64), np.zeros((kinds + 1, count))
    kind = 0
    while True:
        for later in range(kind, kinds):
            load[later] = _room_for(measures, later, used, later, full, limits[later])
            _add(measures, later, load[later], used)
        maximal = True
        for other in range(kinds - 2, -1, -1):
            if load[other] < limits[other] and _room_for(measures, other, used, kinds, full, 1):
                maximal = False
                break
        steps -= (count + 8) * (2 * (kinds - kind) + 1)
        if steps < 0 or (maximal and found == most):
            return loads[:0], False
        if maximal:
            for other in range(kinds):
                loads[found, other] = load[other]
            found += 1
        kind = kinds - 2
        while kind >= 0 and not load[kind]:
            kind -= 1
        if kind < 0:
            return loads[:found], True
        load[kind] -= 1
        _add(measures, kind, load[kind], used)
        kind += 1


@compiled_helper
def _room_for(measures: Array, kind: int, used: Array, level: int, full: float, limit: int) -> int:
    for measure in range(measures.shape[1]):
        if measures[kind, measure] > 0 and used[level, measure] + limit * measures[kind, measure] > full:
            limit = int(max(0.0, full - used[level, measure]) / measures[kind, measure]) if limit > 1 else 0
            if not limit:
                break
    return limit


@compiled_helper
def _add(measures: Array, kind: int, number: int, used: Array) -> None:
    for measure in range(measures.shape[1]):
        used[kind + 1, measure] = used[kind, measure] + number * measures[kind, measure]


@compiled
def undominated(rows: Array, settled: int) -> Array:
    """Which rows no kept earlier row reaches in every column. The first `settled` are kept unseen."""
    kept, count = np.arange(len(rows)), settled
    for row in range(settled, len(rows)):
        beaten = False
        for position in range(count):
            beaten = True
            for column in range(rows.shape[1]):
                if rows[kept[position], column] < rows[row, column] - 1e-12:
                    beaten = False
                    break
            if beaten:
                break
        if not beaten:
            kept[count] = row
            count += 1
    return kept[:count]


@compiled
def best_parts(loads: Array, supplies: Array, values: Array) -> tuple[Array, Array]:
    """For each supply, the load whose part within that supply is worth most, and that worth."""
    chosen, worth = np.zeros(len(supplies), dtype=np.int64), np.zeros(len(supplies), dtype=np.int64)
    for supply in range(len(supplies)):
        for load in range(len(loads)):
            value = 0
            for kind in range(len(values)):
                value += min(loads[load, kind], supplies[supply, kind]) * values[kind]
            if value > worth[supply]:
                chosen[supply], worth[supply] = load, value
    return chosen, worth
