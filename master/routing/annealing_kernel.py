"""The compiled loop of `annealing`: ruin and recreate by string removal, after Christiaens and Vanden Berghe.

Demand comes in units, each with a customer and a weight: pallets, or pieces of a divisible demand. A state is a tuple
of arrays with a row for each truck: its stops, their count, its units, their count, its weight and its cost.
"""

import math

import numpy as np

from master.routing.axle_kernel import Arrays, compact_overload, dense_insertion, dense_overload
from subproblems.compiled import compiled

REMOVED = 8
"""How many visits a ruin removes on average."""
BLINK = 0.01
"""The chance that an insertion overlooks a position."""


@compiled
def _copy(source: Arrays, target: Arrays, truck: int) -> None:
    for position in range(source[1][truck]):
        target[0][truck, position] = source[0][truck, position]
    for slot in range(source[3][truck]):
        target[2][truck, slot] = source[2][truck, slot]
    target[1][truck], target[3][truck] = source[1][truck], source[3][truck]
    target[4][truck], target[5][truck, 0], target[5][truck, 1] = (
        source[4][truck],
        source[5][truck, 0],
        source[5][truck, 1],
    )


@compiled
def _ruin(state: Arrays, data: Arrays, loose: Arrays, loose_count: Arrays, touched: Arrays) -> None:
    """Take a string of stops out of each of a few trucks that pass near one customer."""
    stops, stop_count, units, unit_count, weights, _ = state
    _, owner, unit_weight, neighbours, _, _ = data
    visits = used = 0
    for count in stop_count:
        visits, used = visits + count, used + (count > 0)
    longest = min(10.0, visits / max(used, 1))
    strings = int(1 + np.random.random() * min(4.0, 4 * REMOVED / (1 + longest) - 1))
    first = np.random.randint(0, len(stop_count))
    for customer in neighbours[np.random.randint(1, len(neighbours))]:
        for turn in range(len(stop_count)):
            truck = (first + turn) % len(stop_count)
            size, at = stop_count[truck], -1
            for position in range(0 if touched[truck] else size):
                if stops[truck, position] == customer:
                    at = position
            if at < 0:
                continue
            length = min(size, int(1 + np.random.random() * min(size, longest)))
            start = np.random.randint(max(0, at - length + 1), min(at, size - length) + 1)
            for position in range(start, start + length):
                stop = stops[truck, position]
                for slot in range(unit_count[truck] - 1, -1, -1):
                    unit = units[truck, slot]
                    if owner[unit] == stop:
                        loose[stop, loose_count[stop]] = unit
                        loose_count[stop] += 1
                        unit_count[truck] -= 1
                        units[truck, slot] = units[truck, unit_count[truck]]
                        weights[truck] -= unit_weight[unit]
            for position in range(start, size - length):
                stops[truck, position] = stops[truck, position + length]
            stop_count[truck] -= length
            touched[truck] = True
            strings -= 1
            if strings == 0:
                return


@compiled
def _insert(
    state: Arrays, data: Arrays, customer: int, pool: Arrays, left: int, touched: Arrays, price: float | None
) -> bool:
    """Put a customer's loose units where the detour for each part of them is least. False if the trucks run out.

    A dense load cannot be shifted to suit the axles, so there a stop's position also pays `price` for its overload.
    """
    stops, stop_count, units, unit_count, weights, costs = state
    distances, _, unit_weight, _, limits, _ = data
    places, splitting = limits[1], limits[2]
    capacity = limits[0] - limits[3] * np.random.random() * np.random.randint(0, 2)
    toll = np.random.random() ** 2 * (distances[0, customer] + distances[customer, 0])
    while left > 0:
        wanted, lightest = 0.0, 1e18
        for slot in range(left):
            wanted, lightest = wanted + unit_weight[pool[slot]], min(lightest, unit_weight[pool[slot]])
        best, best_truck, best_position, spare = 1e18, -1, -1, False
        for truck in range(len(stop_count)):
            size = stop_count[truck]
            room = (capacity if size else limits[0]) - weights[truck]
            share = min(1.0, room / wanted if wanted else 1.0, (places - unit_count[truck]) / left)
            if room < lightest or share <= 0 or (share < 1 and not splitting) or (size == 0 and spare):
                continue
            spare = spare or size == 0
            detour, at, before = 1e18, -2, 0
            for position in range(size + 1):
                after = stops[truck, position] if position < size else 0
                if after == customer:
                    detour, at = 0.0, -1
                    break
                added = distances[before, customer] + distances[customer, after] - distances[before, after]
                if added < detour and (size == 0 or np.random.random() > BLINK):
                    detour, at = added, position
                before = after
            if share < 1:
                detour += toll * (1 - share)  # the rest will need another stop
            elif price is not None and at >= 0 and (detour < best or touched[truck] or costs[truck, 1] > 0):
                detour, at = dense_insertion(state, truck, data, customer, pool, left, price)
            if at > -2 and detour < best:
                best, best_truck, best_position = detour, truck, at
        if best_truck < 0:
            return False
        truck, size = best_truck, stop_count[best_truck]
        full = capacity if size else limits[0]
        if best_position >= 0:
            for position in range(size, best_position, -1):
                stops[truck, position] = stops[truck, position - 1]
            stops[truck, best_position] = customer
            stop_count[truck] += 1
        touched[truck] = True
        for slot in range(left - 1, -1, -1):
            unit = pool[slot]
            if not splitting or (unit_weight[unit] <= full - weights[truck] and unit_count[truck] < places):
                units[truck, unit_count[truck]] = unit
                unit_count[truck] += 1
                weights[truck] += unit_weight[unit]
                left -= 1
                pool[slot] = pool[left]
    return True


@compiled
def _recreate(
    state: Arrays, data: Arrays, loose: Arrays, loose_count: Arrays, touched: Arrays, keys: Arrays, price: float | None
) -> bool:
    """Insert the loose customers: at random, or the largest, the farthest or the nearest first."""
    distances, _, unit_weight, _, limits, _ = data
    rule, waiting = np.random.randint(0, 11), 0
    for customer in range(1, len(loose_count)):
        if loose_count[customer]:
            pool, weight = loose[customer], 0.0
            for slot in range(loose_count[customer]):
                weight += unit_weight[pool[slot]]
                other = np.random.randint(0, slot + 1)
                if limits[4]:  # pieces go in largest first, which fills a truck exactly
                    other = slot
                    while other > 0 and unit_weight[pool[other - 1]] > unit_weight[pool[other]]:
                        pool[other - 1], pool[other] = pool[other], pool[other - 1]
                        other -= 1
                else:
                    pool[slot], pool[other] = pool[other], pool[slot]
            far = distances[0, customer]
            keys[0, waiting] = np.random.random() if rule < 4 else weight if rule < 8 else far if rule < 10 else -far
            keys[1, waiting] = customer
            waiting += 1
    whole = True
    while waiting:
        top = 0
        for index in range(waiting):
            top = index if keys[0, index] > keys[0, top] else top
        customer = int(keys[1, top])
        waiting -= 1
        keys[0, top], keys[1, top] = keys[0, waiting], keys[1, waiting]
        whole = whole and _insert(state, data, customer, loose[customer], loose_count[customer], touched, price)
        loose_count[customer] = 0
    return whole


@compiled
def anneal(
    current: Arrays,
    trial: Arrays,
    best: Arrays,
    data: Arrays,
    work: Arrays,
    heat: float,
    penalty: float,
    steps: int,
    seed: int,
    dense: bool | None,
) -> float:
    """Take steps at one temperature, keeping in `best` the shortest state without overload.

    A state's cost holds each truck's distance and overload, the latter at `penalty` a kilogram. Returns the share of
    the steps that ended without overload. `dense` is True or None, for which numba compiles no dense loading at all.
    """
    np.random.seed(seed)
    distances = data[0]
    loose, loose_count, touched, scratch = work
    trucks, sound = len(touched), 0
    record = 0.0
    for truck in range(trucks):
        record += best[5][truck, 0]
    for _ in range(steps):
        _ruin(trial, data, loose, loose_count, touched)
        # An overload on the way may be lifted by a later insertion, so its price varies.
        price = None if dense is None else penalty * np.random.random() ** 2
        whole = _recreate(trial, data, loose, loose_count, touched, scratch, price)
        allowance = -heat * math.log(1 - np.random.random())
        for truck in range(trucks):
            if touched[truck]:
                length, before = 0.0, 0
                for position in range(trial[1][truck]):
                    length += distances[before, trial[0][truck, position]]
                    before = trial[0][truck, position]
                trial[5][truck, 0] = length + distances[before, 0]
                allowance += current[5][truck, 0] + penalty * current[5][truck, 1] - trial[5][truck, 0]
        for truck in range(trucks):
            if touched[truck] and whole and allowance >= 0:
                if dense is None:
                    trial[5][truck, 1] = compact_overload(trial, truck, data, scratch)
                else:
                    trial[5][truck, 1] = dense_overload(trial, truck, data, scratch)
                allowance -= penalty * trial[5][truck, 1]
        length = excess = 0.0
        for truck in range(trucks):
            if touched[truck] and whole and allowance >= 0:
                _copy(trial, current, truck)
            elif touched[truck]:
                _copy(current, trial, truck)
            touched[truck] = False
            length, excess = length + current[5][truck, 0], excess + current[5][truck, 1]
        sound += excess == 0
        if excess == 0 and length < record - 1e-9:
            record = length
            for truck in range(trucks):
                _copy(current, best, truck)
    return sound / steps
