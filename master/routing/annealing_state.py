"""The arrays that the compiled loop of `annealing` works on.

Demand comes in units, each with a customer and a weight: pallets, or pieces of a divisible demand.
"""

from typing import Any, NamedTuple

Array = Any

CAPACITY, PLACES, RESERVE, COUNT, FIXED_COST, DISTANCE_COST = range(6)
"""The figures of a type of truck."""
COLUMNS, FRONT, REAR, FRONT_LIMIT, REAR_LIMIT, EVERY_LEG, REVERSIBLE = range(7)
"""The figures of its bay. Without one, all are 0 but the last."""
COST, OVERLOAD, LENGTH, LATE = range(4)
"""The figures of a route. Each stop that is `LATE` also counts as an overload."""
LEAVES, LAST_ARRIVAL = range(2)
"""The times of the leg to a position: when the truck sets out, and when it must arrive for the rest to be in time."""


class Data(NamedTuple):
    distances: Array
    owner: Array
    weight: Array
    neighbours: Array
    splitting: bool
    divisible: bool
    types: Array
    bays: Array
    timed: bool
    durations: Array
    earliest: Array
    latest: Array
    service: Array


class State(NamedTuple):
    """Each array has a row for each truck."""

    stops: Array
    stop_count: Array
    units: Array
    unit_count: Array
    weights: Array
    figures: Array
    types: Array
    times: Array


class Work(NamedTuple):
    loose: Array  # each customer's units that are on no truck
    loose_count: Array
    touched: Array  # the trucks in which the trial differs from the current state
    free: Array  # the trucks of each type that have no route
    keys: Array  # that order the loose customers
    scratch: Array  # two rows of weights
    blocks: Array  # the figures of each stop's pallets in a dense load
