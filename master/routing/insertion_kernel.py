"""The compiled steps of `annealing` that put customers on trucks, and choose the trucks' types."""

import numpy as np

from master.routing.annealing_state import (
    CAPACITY,
    COST,
    DISTANCE_COST,
    LATE,
    LENGTH,
    OVERLOAD,
    PLACES,
    RESERVE,
    Data,
    State,
    Work,
)
from master.routing.axle_kernel import compact_overload, dense_insertion, dense_overload
from master.routing.schedule_kernel import in_time, measure, route_cost
from subproblems.compiled import compiled_helper, inlined

BLINK = 0.01
"""The chance that an insertion overlooks a position."""
LATENESS = 0.2
"""The overload that a late stop counts as, as a share of the capacity."""
NEVER, LAST_RESORT = 1e300, 1e200
JOINS, NOWHERE = -1, -2
"""In place of a position: the truck stops there already, or it cannot."""


@compiled_helper
def overload(state: State, truck: int, kind: int, data: Data, work: Work, dense: bool | None) -> float:
    """Of a truck's load on a type that has the payload and the places for it."""
    late = float(state.figures[truck, LATE] * LATENESS * data.types[0, CAPACITY])
    if dense is None:
        return late + compact_overload(state, truck, kind, data, work.scratch)
    return late + dense_overload(state, truck, kind, data, work)


@compiled_helper
def takes(state: State, truck: int, kind: int, data: Data) -> bool:
    figures = data.types
    return bool(state.weights[truck] <= figures[kind, CAPACITY] and state.unit_count[truck] <= figures[kind, PLACES])


@compiled_helper
def set_type(state: State, truck: int, kind: int, data: Data, work: Work) -> None:
    work.free[state.types[truck]] += 1
    work.free[kind] -= 1
    state.types[truck], state.figures[truck, COST] = kind, route_cost(data, kind, state.figures[truck, LENGTH])


@compiled_helper
def choose_type(state: State, truck: int, data: Data, work: Work, penalty: float, dense: bool | None) -> None:
    """Give a route the cheapest of its own type and the free ones, at `penalty` a kilogram of overload."""
    best, chosen = NEVER, state.types[truck]
    state.figures[truck, OVERLOAD] = 0.0
    for kind in range(len(data.types) if state.stop_count[truck] else 0):
        cost = route_cost(data, kind, state.figures[truck, LENGTH])
        if cost < best and (kind == state.types[truck] or (work.free[kind] > 0 and takes(state, truck, kind, data))):
            excess = overload(state, truck, kind, data, work, dense)
            if cost + penalty * excess < best:
                best, chosen, state.figures[truck, OVERLOAD] = cost + penalty * excess, kind, excess
    if chosen != state.types[truck]:
        set_type(state, truck, chosen, data, work)


@inlined
def _detour(state: State, truck: int, data: Data, customer: int) -> tuple[float, int]:
    """The least added distance for a stop in time, and its position. An empty truck takes it even if it is late."""
    distances, size = data.distances, state.stop_count[truck]
    detour, at, before = NEVER, NOWHERE, 0
    for position in range(size + 1):
        after = state.stops[truck, position] if position < size else 0
        if after == customer:
            return 0.0, JOINS
        added = distances[before, customer] + distances[customer, after] - distances[before, after]
        if added < detour and not in_time(state, truck, data, customer, position, before, after):
            added = NEVER if size else LAST_RESORT
        if added < detour and (size == 0 or np.random.random() > BLINK):
            detour, at = added, position
        before = after
    return detour, at


@compiled_helper
def insert(
    state: State, data: Data, work: Work, customer: int, price: float | None, reserve: float, alone: bool
) -> bool:
    """Put a customer's loose units where the added cost for each part of them is least. False if the trucks run out.

    A truck may change to a free type for them. A share `reserve` of what the axles may make unusable stays empty, and
    if `alone`, an empty truck is preferred. A dense load cannot be shifted to suit the axles, so there a stop's
    position also pays `price` for its overload.
    """
    types, pool, left = data.types, work.loose[customer], work.loose_count[customer]
    toll = np.random.random() ** 2 * route_cost(data, 0, data.distances[0, customer] + data.distances[customer, 0])
    while left > 0:
        wanted, lightest = 0.0, NEVER
        for slot in range(left):
            wanted, lightest = wanted + data.weight[pool[slot]], min(lightest, data.weight[pool[slot]])
        best, best_truck, best_type, best_position, best_room, spare = NEVER, -1, -1, -1, 0.0, False
        for truck in range(len(state.stop_count)):
            size, measured, detour, at = state.stop_count[truck], False, NEVER, NOWHERE
            if size == 0 and spare:
                continue
            spare = spare or size == 0
            for kind in range(len(types)):
                room = types[kind, CAPACITY] - (reserve * types[kind, RESERVE] if size else 0) - state.weights[truck]
                places = types[kind, PLACES] - state.unit_count[truck]
                if room < lightest or places <= 0 or (not data.splitting and (room < wanted or places < left)):
                    continue
                if work.free[kind] <= 0 and (size == 0 or kind != state.types[truck]):
                    continue
                if not measured:
                    measured, (detour, at) = True, _detour(state, truck, data, customer)
                if at == NOWHERE:
                    break
                rate, position = types[kind, DISTANCE_COST], at
                change = route_cost(data, kind, state.figures[truck, LENGTH]) - state.figures[truck, COST]
                added = change + rate * detour if detour < LAST_RESORT else detour
                if room < wanted or places < left:  # the rest will need another stop
                    added += toll * (1 - min(room / wanted if wanted else 1.0, places / left))
                elif price is not None and at >= 0 and detour < LAST_RESORT:
                    may_gain = work.touched[truck] or state.figures[truck, OVERLOAD] > 0
                    if added < best or may_gain:
                        added, position = dense_insertion(state, truck, kind, data, work, customer, left, price)
                        added += change
                if alone and size == 0:
                    added -= toll + route_cost(data, kind, data.distances[0, customer] + data.distances[customer, 0])
                if added < best:
                    best, best_truck, best_type, best_position, best_room = added, truck, kind, position, room
        if best_truck < 0:
            return False
        left = _load(state, data, work, best_truck, best_type, best_position, customer, left, best_room)
        measure(state, best_truck, data)
    return True


@compiled_helper
def _load(
    state: State, data: Data, work: Work, truck: int, kind: int, at: int, customer: int, left: int, room: float
) -> int:
    """Put what fits of a customer's loose units on a truck of a type, and return how many are left."""
    size, pool, full = state.stop_count[truck], work.loose[customer], room + state.weights[truck]
    work.free[state.types[truck]] += size > 0
    work.free[kind] -= 1
    state.types[truck], work.touched[truck] = kind, True
    if at != JOINS:
        for position in range(size, at, -1):
            state.stops[truck, position] = state.stops[truck, position - 1]
        state.stops[truck, at] = customer
        state.stop_count[truck] += 1
    first = left
    for slot in range(left - 1, -1, -1):
        unit = pool[slot]
        # The first test is the caller's own, so that rounding cannot leave the stop without a unit.
        fits = data.weight[unit] <= (room if left == first else full - state.weights[truck])
        if not data.splitting or (fits and state.unit_count[truck] < data.types[kind, PLACES]):
            state.units[truck, state.unit_count[truck]] = unit
            state.unit_count[truck] += 1
            state.weights[truck] += data.weight[unit]
            left -= 1
            pool[slot] = pool[left]
    return left
