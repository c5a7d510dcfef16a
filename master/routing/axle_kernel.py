"""The axle loads in the compiled loop of `annealing`."""

import math

import numpy as np

from master.routing.annealing_state import (
    COLUMNS,
    DISTANCE_COST,
    EVERY_LEG,
    FRONT,
    FRONT_LIMIT,
    REAR,
    REAR_LIMIT,
    REVERSIBLE,
    Array,
    Data,
    State,
    Work,
)
from master.routing.schedule_kernel import in_time
from subproblems.compiled import compiled_helper

COUNT, WEIGHT, LOW, HIGH = 0, 1, 2, 4
"""The figures of one stop's pallets in a dense load. Each extreme moment has two: from slot 0, and from slot 1."""


@compiled_helper
def compact_overload(state: State, truck: int, kind: int, data: Data, scratch: Array) -> float:
    """The kilograms by which the best order of a truck's units misses the axle limits, as in truck_balance.search."""
    stops, stop_count, units, unit_count, weights = state[:5]
    owner, unit_weight, bay = data.owner, data.weight, data.bays[kind]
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


@compiled_helper
def dense_overload(state: State, truck: int, kind: int, data: Data, work: Work) -> float:
    """The same for a dense load."""
    _weigh_stops(state, truck, data, work)
    return _miss(work.blocks, state.stop_count[truck], -1, data.bays[kind])


@compiled_helper
def dense_insertion(
    state: State, truck: int, kind: int, data: Data, work: Work, customer: int, left: int, price: float
) -> tuple[float, int]:
    """The least cost of a new stop for so many loose units, at `price` a kilogram of overload, and its position."""
    distances, bay, rate = data.distances, data.bays[kind], data.types[kind, DISTANCE_COST]
    stops, size, rising, blocks = state.stops, state.stop_count[truck], work.scratch[0], work.blocks
    _weigh_stops(state, truck, data, work)
    _summarise(
        blocks[size], rising, _sort_into(rising, 0, work.loose[customer], left, customer, data.owner, data.weight)
    )
    without = _miss(blocks, size, -1, bay)
    best, at, before = np.inf, 0, 0
    for position in range(size + 1):
        after = stops[truck, position] if position < size else 0
        detour = distances[before, customer] + distances[customer, after] - distances[before, after]
        cost = rate * detour - price * without
        possible = cost < best and in_time(state, truck, data, customer, position, before, after)
        if possible and (cost := cost + price * _miss(blocks, size, position, bay)) < best:
            best, at = cost, position
        before = after
    return best, at


@compiled_helper
def _sort_into(rising: Array, start: int, units: Array, count: int, stop: int, owner: Array, weight: Array) -> int:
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
def _window(weight: float, bay: Array) -> tuple[float, float]:
    span = bay[REAR] - bay[FRONT]
    return bay[REAR] * weight - bay[FRONT_LIMIT] * span, bay[FRONT] * weight + bay[REAR_LIMIT] * span


@compiled_helper
def _weigh_stops(state: State, truck: int, data: Data, work: Work) -> None:
    """Write the figures of each stop into `work.blocks`."""
    stops, stop_count, units, unit_count = state[:4]
    blocks, rising = work.blocks, work.scratch[0]
    for position in range(stop_count[truck]):
        count = _sort_into(rising, 0, units[truck], unit_count[truck], stops[truck, position], data.owner, data.weight)
        _summarise(blocks[position], rising, count)


@compiled_helper
def _summarise(block: Array, rising: Array, count: int) -> None:
    for figure in range(len(block)):
        block[figure] = count if figure == COUNT else 0
    for slot in range(count):
        block[WEIGHT] += rising[slot]
        for odd in range(2):
            block[LOW + odd] += rising[count - 1 - slot] * ((slot + odd) // 2)
            block[HIGH + odd] += rising[slot] * ((slot + odd) // 2)


@compiled_helper
def _miss(blocks: Array, size: int, inserted: int, bay: Array) -> float:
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
