"""The compiled loop of `annealing`: ruin and recreate by string removal, after Christiaens and Vanden Berghe."""

import math

import numpy as np

from master.routing.annealing_state import COST, COUNT, OVERLOAD, Data, State, Work
from master.routing.insertion_kernel import choose_type, insert, overload, set_type, takes
from master.routing.removal_kernel import ruin
from master.routing.schedule_kernel import measure
from subproblems.compiled import compiled, compiled_helper

NEW_ROUTE = 0.03
"""Under windows, the chance that a step begins a new route, which greedy insertion hardly ever does."""
RELEASE = 0.1
"""In a mixed fleet, the chance that a step frees some route's truck for another."""


@compiled_helper
def _copy(source: State, target: State, truck: int, timed: bool) -> None:
    for position in range(source.stop_count[truck]):
        target.stops[truck, position] = source.stops[truck, position]
    for slot in range(source.unit_count[truck]):
        target.units[truck, slot] = source.units[truck, slot]
    for position in range(source.stop_count[truck] + 1 if timed else 0):
        for time in range(2):
            target.times[truck, position, time] = source.times[truck, position, time]
    for figure in range(source.figures.shape[1]):
        target.figures[truck, figure] = source.figures[truck, figure]
    target.stop_count[truck], target.unit_count[truck] = source.stop_count[truck], source.unit_count[truck]
    target.weights[truck], target.types[truck] = source.weights[truck], source.types[truck]


@compiled_helper
def _free_trucks(state: State, data: Data, work: Work) -> None:
    """Count them. Now and then, move some route to another type, so that its own is free."""
    for kind in range(len(data.types)):
        work.free[kind] = data.types[kind, COUNT]
    for truck in range(len(state.types)):
        work.free[state.types[truck]] -= state.stop_count[truck] > 0
    if len(data.types) > 1 and np.random.random() < RELEASE:
        truck, kind = np.random.randint(0, len(state.types)), np.random.randint(0, len(data.types))
        if state.stop_count[truck] and work.free[kind] > 0 and takes(state, truck, kind, data):
            set_type(state, truck, kind, data, work)
            work.touched[truck] = True


@compiled_helper
def _recreate(state: State, data: Data, work: Work, price: float | None) -> bool:
    """Insert the loose customers: at random, or the largest, the farthest or the nearest first."""
    keys, rule, waiting = work.keys, np.random.randint(0, 11), 0
    for customer in range(1, len(work.loose_count)):
        if work.loose_count[customer]:
            pool, weight = work.loose[customer], 0.0
            for slot in range(work.loose_count[customer]):
                weight += data.weight[pool[slot]]
                other = np.random.randint(0, slot + 1)
                if data.divisible:  # pieces go in largest first, which fills a truck exactly
                    other = slot
                    while other > 0 and data.weight[pool[other - 1]] > data.weight[pool[other]]:
                        pool[other - 1], pool[other] = pool[other], pool[other - 1]
                        other -= 1
                else:
                    pool[slot], pool[other] = pool[other], pool[slot]
            far = data.distances[0, customer]
            keys[0, waiting] = np.random.random() if rule < 4 else weight if rule < 8 else far if rule < 10 else -far
            keys[1, waiting] = customer
            waiting += 1
    whole, alone = True, data.timed and np.random.random() < NEW_ROUTE
    while waiting:
        top = 0
        for index in range(waiting):
            top = index if keys[0, index] > keys[0, top] else top
        customer = int(keys[1, top])
        waiting -= 1
        keys[0, top], keys[1, top] = keys[0, waiting], keys[1, waiting]
        whole = whole and insert(
            state, data, work, customer, price, np.random.random() * np.random.randint(0, 2), alone
        )
        work.loose_count[customer], alone = 0, False
    return whole


@compiled_helper
def _accepts(
    current: State, trial: State, data: Data, work: Work, allowance: float, penalty: float, dense: bool | None
) -> bool:
    """Whether the trial costs no more than the allowance above the current state. Overloads are weighed last."""
    trucks, mixed = len(work.touched), len(data.types) > 1
    first = np.random.randint(0, trucks) if mixed else 0
    for turn in range(trucks):
        truck = (first + turn) % trucks
        if work.touched[truck]:
            if mixed:
                choose_type(trial, truck, data, work, penalty, dense)
            before = current.figures[truck, COST] + penalty * current.figures[truck, OVERLOAD]
            allowance += before - trial.figures[truck, COST]
    for truck in range(trucks):
        if work.touched[truck] and allowance >= 0:
            if not mixed:
                trial.figures[truck, OVERLOAD] = overload(trial, truck, 0, data, work, dense)
            allowance -= penalty * trial.figures[truck, OVERLOAD]
    return allowance >= 0


@compiled
def anneal(
    current: State,
    trial: State,
    best: State,
    data: Data,
    work: Work,
    heat: float,
    penalty: float,
    record: float,
    steps: int,
    seed: int,
    dense: bool | None,
) -> tuple[float, float]:
    """Take steps at one temperature, keeping in `best` the cheapest state without overload that beats the `record`.

    A state's cost holds each route's cost and overload, the latter at `penalty` a kilogram. Returns the record, and
    the share of the steps that ended without overload. `dense` is True or None, for which numba compiles no dense
    loading at all. Without any steps, `current` is only measured.
    """
    np.random.seed(seed)
    trucks, sound = len(work.touched), 0
    for truck in range(trucks):
        measure(current, truck, data)
        current.figures[truck, OVERLOAD] = overload(current, truck, current.types[truck], data, work, dense)
        _copy(current, trial, truck, data.timed)
    for _ in range(steps):
        ruin(trial, data, work)
        _free_trucks(trial, data, work)
        # An overload on the way may be lifted by a later insertion, so its price varies.
        price = None if dense is None else penalty * np.random.random() ** 2
        whole = _recreate(trial, data, work, price)
        accepted = whole and _accepts(
            current, trial, data, work, -heat * math.log(1 - np.random.random()), penalty, dense
        )
        cost = excess = 0.0
        for truck in range(trucks):
            if work.touched[truck] and accepted:
                _copy(trial, current, truck, data.timed)
            elif work.touched[truck]:
                _copy(current, trial, truck, data.timed)
            work.touched[truck] = False
            cost, excess = cost + current.figures[truck, COST], excess + current.figures[truck, OVERLOAD]
        sound += excess == 0
        if excess == 0 and cost < record - 1e-9:
            record = cost
            for truck in range(trucks):
                _copy(current, best, truck, False)
    return record, sound / max(1, steps)
