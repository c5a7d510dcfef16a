"""The axle loads in the compiled loop of `annealing`, on the states of `annealing_kernel`."""

import math
from typing import Any

import numpy as np

from subproblems.compiled import compiled, compiled_helper

Arrays = Any

COLUMNS, FRONT, REAR, FRONT_LIMIT, REAR_LIMIT, EVERY_LEG, REVERSIBLE = range(7)
"""The figures of a bay. Without one, all are 0 but the last."""
COUNT, WEIGHT, LOW, HIGH = 0, 1, 2, 4
"""The figures of one stop's pallets in a dense load. Each extreme moment has two: from slot 0, and from slot 1."""


@compiled_helper
def compact_overload(state: Arrays, truck: int, data: Arrays, scratch: Arrays) -> float:
    """The kilograms by which the best order of a truck's units misses the axle limits, as in truck_balance.search."""
    stops, stop_count, units, unit_count, weights, _ = state
    _, owner, unit_weight, _, _, bay = data
    count, total, front, rear = unit_count[truck], weights[truck], bay[FRONT], bay[REAR]
    if bay[COLUMNS] == 0 or count == 0:
        return 0.0
    filled = 0
    for position in range(stop_count[truck] - 1, -1, -1):
        start = filled
        filled = _sort_into(scratch[0], start, units[truck], count, stops[truck, position], owner, unit_weight)
        for slot in range(start, filled):
            scratch[1, slot] = scratch[0, start + filled - 1 - slot]
    least, most = _window(total, bay)
    miss, last = 1e18, (count - 1) // 2
    for single_first in range(1 + count % 2):
        low = high = 0.0
        for slot in range(count):
            high += scratch[0, slot] * ((slot + single_first) // 2)
            low += scratch[1, slot] * ((slot + single_first) // 2)
        for _ in range(1 + int(bay[REVERSIBLE])):
            near = math.floor((least + most - low - high) / 2 / (total or 1.0))
            for shift in range(near, near + 2):
                moved = min(max(shift, 0), bay[COLUMNS] - last - 1) * total
                miss = min(miss, max(0.0, least - high - moved, low + moved - most))
            low, high = last * total - high, last * total - low  # the mirror image
    return float(2 * miss / (rear - front))


@compiled
def dense_overload(state: Arrays, truck: int, data: Arrays, scratch: Arrays) -> float:
    """The same for a dense load."""
    return _miss(_blocks(state, truck, data, scratch[0]), state[1][truck], -1, data[5])


@compiled
def dense_insertion(
    state: Arrays, truck: int, data: Arrays, customer: int, pool: Arrays, left: int, price: float
) -> tuple[float, int]:
    """The least cost of a new stop for all of `pool[:left]`, at `price` a kilogram of overload, and its position."""
    distances, owner, unit_weight, _, _, bay = data
    stops, size, rising = state[0], state[1][truck], np.empty(state[2].shape[1])
    blocks = _blocks(state, truck, data, rising)
    _summarise(blocks[size], rising, _sort_into(rising, 0, pool, left, customer, owner, unit_weight))
    without = _miss(blocks, size, -1, bay)
    best, at, before = 1e18, 0, 0
    for position in range(size + 1):
        after = stops[truck, position] if position < size else 0
        cost = distances[before, customer] + distances[customer, after] - distances[before, after] - price * without
        if cost < best and (cost := cost + price * _miss(blocks, size, position, bay)) < best:
            best, at = cost, position
        before = after
    return best, at


@compiled_helper
def _sort_into(rising: Arrays, start: int, units: Arrays, count: int, stop: int, owner: Arrays, weight: Arrays) -> int:
    """Write the weights of one stop's units from `start` on, lightest first, and return where they end."""
    filled = start
    for slot in range(count):
        unit = units[slot]
        if owner[unit] == stop:
            place = filled
            while place > start and rising[place - 1] > weight[unit]:
                rising[place] = rising[place - 1]
                place -= 1
            rising[place] = weight[unit]
            filled += 1
    return filled


@compiled_helper
def _window(weight: float, bay: Arrays) -> tuple[float, float]:
    span = bay[REAR] - bay[FRONT]
    return bay[REAR] * weight - bay[FRONT_LIMIT] * span, bay[FRONT] * weight + bay[REAR_LIMIT] * span


@compiled
def _blocks(state: Arrays, truck: int, data: Arrays, rising: Arrays) -> Arrays:
    """The figures of each stop, and a spare row for a new one."""
    stops, stop_count, units, unit_count, _, _ = state
    blocks = np.zeros((stop_count[truck] + 1, HIGH + 2))
    for position in range(stop_count[truck]):
        count = _sort_into(rising, 0, units[truck], unit_count[truck], stops[truck, position], data[1], data[2])
        _summarise(blocks[position], rising, count)
    return blocks


@compiled_helper
def _summarise(block: Arrays, rising: Arrays, count: int) -> None:
    block[COUNT] = count
    for slot in range(count):
        block[WEIGHT] += rising[slot]
        for odd in range(2):
            block[LOW + odd] += rising[count - 1 - slot] * ((slot + odd) // 2)
            block[HIGH + odd] += rising[slot] * ((slot + odd) // 2)


@compiled_helper
def _miss(blocks: Arrays, size: int, inserted: int, bay: Arrays) -> float:
    """The overload on the better direction's worst leg. The spare block is a stop at `inserted`, unless that is -1."""
    stops, best = size + (inserted >= 0), 1e18
    for backwards in range(1 + int(bay[REVERSIBLE])):
        count, weight, low, high, miss = 0, 0.0, 0.0, 0.0, 0.0
        for loaded in range(stops):
            position = loaded if backwards else stops - 1 - loaded
            row = size if position == inserted else position - (0 <= inserted < position)
            low += blocks[row, LOW + count % 2] + count // 2 * blocks[row, WEIGHT]
            high += blocks[row, HIGH + count % 2] + count // 2 * blocks[row, WEIGHT]
            count, weight = count + int(blocks[row, COUNT]), weight + blocks[row, WEIGHT]
            if bay[EVERY_LEG] or loaded == stops - 1:
                least, most = _window(weight, bay)
                miss = max(miss, least - high, low - most)
        if miss == 0:
            return 0.0
        best = min(best, miss)
    return float(2 * best / (bay[REAR] - bay[FRONT]))
