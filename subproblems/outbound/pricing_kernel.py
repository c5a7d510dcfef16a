"""The compiled dynamic programme that prices a lane: which shipments it would take, given a reward for each.

Boxes are taken for divisible. Shipments then board latest first, and one that finds too little room calls more trucks,
at the price of its own ready time. So the state is only the room that is left in the last truck.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from subproblems.compiled import compiled_helper, inlined

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

ABSENT, FREE, PRESENT = 0, 1, 2
"""Whether a shipment cannot, may or must go to a dock."""


class Lanes(NamedTuple):
    """All lanes as arrays. An entry is what one shipment holds for one lane; a lane's entries are latest first."""

    start: Integers  # of each lane's entries, and the end of the last
    dock: Integers
    consumer: Integers
    capacity: Integers
    shipment: Integers  # this and the following are by entry
    truckloads: Integers
    remainder: Integers  # the volume beyond the whole truckloads
    price: Floats  # of a truck that waits for this shipment


class Table(NamedTuple):
    """Working space for one lane. `cost[step, room]` is the least cost of `entries[step:]`."""

    entries: Integers
    cost: Floats


@inlined
def fill(lanes: Lanes, lane: int, state: Integers, reward: Floats, rebate: float, table: Table) -> int:
    """Fill the table, with each truck cheaper by `rebate`. Returns the number of steps; `cost[0, 0]` is the optimum."""
    entries, cost = table
    dock, capacity, steps = lanes.dock[lane], np.uint64(lanes.capacity[lane]), 0
    for entry in range(lanes.start[lane], lanes.start[lane + 1]):
        entries[steps] = entry
        steps += state[lanes.shipment[entry], dock] != ABSENT
    for room in range(capacity):
        cost[steps, room] = 0
    for step in range(steps - 1, -1, -1):
        entry = entries[step]
        price = lanes.price[entry] - rebate
        fits = lanes.truckloads[entry] * price - reward[entry]
        overflows = fits + price
        declines = np.inf if state[lanes.shipment[entry], dock] == PRESENT else 0.0
        # Unsigned indices spare numba its test for negative ones.
        here, after, volume = np.uint64(step), np.uint64(step + 1), np.uint64(lanes.remainder[entry])
        for room in range(volume):
            cost[here, room] = min(cost[after, room] + declines, cost[after, room + capacity - volume] + overflows)
        for room in range(volume, capacity):
            cost[here, room] = min(cost[after, room] + declines, cost[after, room - volume] + fits)
    return steps


@inlined
def trace(lanes: Lanes, lane: int, state: Integers, table: Table, steps: int, taken: Floats) -> int:
    """Mark the entries of a filled table's best column with 1 and the others with 0, and return its trucks."""
    room = trucks = 0
    for step in range(steps):
        entry = table.entries[step]
        forced = state[lanes.shipment[entry], lanes.dock[lane]] == PRESENT
        takes = forced | (table.cost[step, room] < table.cost[step + 1, room])
        taken[entry] = takes
        room -= takes * lanes.remainder[entry]
        trucks += takes * lanes.truckloads[entry] + (room < 0)
        room += (room < 0) * lanes.capacity[lane]
    return trucks


@compiled_helper
def add_penalties(
    lanes: Lanes, lane: int, state: Integers, reward: Floats, rebate: float, table: Table, reach: Floats, rise: Floats
) -> None:
    """Add to `rise[shipment, dock]` what the lane's optimum rises by without the shipment (0), and with it (1).

    `reach[step, room]` is working space, for the least cost of the entries before a step.
    """
    steps = fill(lanes, lane, state, reward, rebate, table)
    dock, capacity, cost = lanes.dock[lane], lanes.capacity[lane], table.cost
    for room in range(capacity):
        reach[0, room] = np.inf if room else 0.0
    for step in range(steps):
        entry = table.entries[step]
        shipment, price = lanes.shipment[entry], lanes.price[entry] - rebate
        declines = np.inf if state[shipment, dock] == PRESENT else 0.0
        fits = lanes.truckloads[entry] * price - reward[entry]
        without = within = np.inf
        for room in range(capacity):
            left, spent = room - lanes.remainder[entry], reach[step, room] + fits
            if left < 0:
                left, spent = left + capacity, spent + price
            reach[step + 1, left] = min(spent, reach[step, left] + declines)
            within = min(within, spent + cost[step + 1, left])
            without = min(without, reach[step, room] + cost[step + 1, room])
        if state[shipment, dock] == FREE:
            rise[shipment, dock, 0] += without - cost[0, 0]
            rise[shipment, dock, 1] += within - cost[0, 0]
