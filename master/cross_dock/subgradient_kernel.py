"""The compiled loop of `lagrangian`: a deflected subgradient method on the rewards and rebates."""

from typing import NamedTuple

import numpy as np

from subproblems.compiled import compiled, compiled_helper
from subproblems.outbound.pricing_kernel import FREE, Floats, Integers, Lanes, Table, add_penalties, fill, trace

NEWEST = 0.2
"""The weight of the newest columns in the averages that give the direction."""
SHRINK = 0.9
"""What is left of the step after an iteration without a better bound."""
ROUNDING = 1e-13
"""The share of the multipliers' size by which a bound is lowered, for the error of its floating-point sums."""


class Data(NamedTuple):
    """The multipliers are one vector: a reward for each entry of `lanes`, and then a rebate for each consumer."""

    lanes: Lanes
    inbound: Floats  # by shipment and dock
    consumers: Floats  # how many each shipment has
    needed: Floats  # each consumer's volume in truckloads, rounded up


class Work(NamedTuple):
    """Working space. `taken`, `average` and `direction` are indexed as the multipliers are."""

    table: Table
    reach: Floats
    trial: Floats
    taken: Floats  # for an entry, 1 if its lane takes it; for a consumer, the trucks that it lacks
    average: Floats
    direction: Floats
    excess: Floats  # by shipment and dock: distance and rewards, above those of the shipment's best dock
    share: Floats  # by shipment and dock: how much of the shipment goes there
    rise: Floats


@compiled_helper
def evaluate(data: Data, state: Integers, multipliers: Floats, work: Work) -> float:
    """The Lagrangian bound. It leaves the best columns in `taken`, and sets `excess`."""
    lanes, table, taken, excess = data.lanes, work.table, work.taken, work.excess
    entries, (shipments, docks) = len(lanes.shipment), state.shape
    bound = size = 0.0
    for consumer in range(len(data.needed)):
        taken[entries + consumer] = data.needed[consumer]
        bound += multipliers[entries + consumer] * data.needed[consumer]
    size += bound
    for shipment in range(shipments):
        for dock in range(docks):
            excess[shipment, dock] = data.inbound[shipment, dock] if state[shipment, dock] else np.inf
    for lane in range(len(lanes.dock)):
        consumer = entries + lanes.consumer[lane]
        steps = fill(lanes, lane, state, multipliers, multipliers[consumer], table)
        bound += table.cost[0, 0]
        taken[consumer] -= trace(lanes, lane, state, table, steps, taken)
        for step in range(steps):
            entry = table.entries[step]
            excess[lanes.shipment[entry], lanes.dock[lane]] += multipliers[entry]
            size += abs(multipliers[entry])
    for shipment in range(shipments):
        least = np.inf
        for dock in range(docks):
            least = min(least, excess[shipment, dock])
        for dock in range(docks):
            excess[shipment, dock] -= least
        bound += least
    return bound - ROUNDING * size


@compiled_helper
def _aim(data: Data, state: Integers, free: Integers, docks: Integers, work: Work, newest: float) -> float:
    """Set the direction, and return its squared length. It keeps a shipment's docks equally dear."""
    average, direction, share, owner = work.average, work.direction, work.share, data.lanes.shipment
    share[:] = 0
    for entry in free:
        average[entry] = (1 - newest) * average[entry] + newest * work.taken[entry]
        share[owner[entry], docks[entry]] += average[entry]
    for shipment in range(len(state)):
        missing, choices = 1.0, 0
        for dock in range(state.shape[1]):
            if state[shipment, dock] == FREE:
                share[shipment, dock] /= data.consumers[shipment]
                missing, choices = missing - share[shipment, dock], choices + 1
        for dock in range(state.shape[1] if choices else 0):
            share[shipment, dock] += missing / choices
    length = 0.0
    for entry in free:
        direction[entry] = share[owner[entry], docks[entry]] - average[entry]
        length += direction[entry] ** 2
    for consumer in range(len(owner), len(average)):
        average[consumer] = (1 - newest) * average[consumer] + newest * work.taken[consumer]
        direction[consumer] = average[consumer] if work.trial[consumer] else max(0.0, average[consumer])
        length += direction[consumer] ** 2
    return length


@compiled
def ascend(data: Data, state: Integers, best: Floats, work: Work, target: float, iterations: int, step: float) -> float:
    """Improve the multipliers `best` in place, until their bound reaches `target` at most. Returns that bound."""
    lanes, trial, owner = data.lanes, work.trial, data.lanes.shipment
    found, docks, count = np.empty_like(owner), np.empty_like(owner), 0
    for lane in range(len(lanes.dock)):
        for entry in range(lanes.start[lane], lanes.start[lane + 1]):
            found[count], docks[entry] = entry, lanes.dock[lane]
            count += state[owner[entry], docks[entry]] == FREE
    free, record = found[:count], -np.inf
    _copy(best, trial)
    for iteration in range(iterations):
        bound = evaluate(data, state, trial, work)
        if bound > record:
            record = bound
            _copy(trial, best)
        else:
            step *= SHRINK
        if record >= target or not count:
            break
        length = _aim(data, state, free, docks, work, max(NEWEST, 1 / (iteration + 1)))
        stride = step * (target - record) / max(length, 1e-3)
        for entry in free:
            levelling = work.excess[owner[entry], docks[entry]] / data.consumers[owner[entry]]
            trial[entry] += stride * work.direction[entry] - levelling
        for consumer in range(len(owner), len(trial)):
            trial[consumer] = max(0.0, trial[consumer] + stride * work.direction[consumer])
    return record


@compiled_helper
def penalise(data: Data, state: Integers, multipliers: Floats, work: Work) -> None:
    """Set `rise`, as `add_penalties` defines it, for all lanes."""
    lanes = data.lanes
    work.rise[:] = 0
    for lane in range(len(lanes.dock)):
        rebate = multipliers[len(lanes.shipment) + lanes.consumer[lane]]
        add_penalties(lanes, lane, state, multipliers, rebate, work.table, work.reach, work.rise)


@compiled_helper
def _copy(source: Floats, target: Floats) -> None:
    for position in range(len(source)):
        target[position] = source[position]
