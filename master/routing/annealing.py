"""Finds cheap routes with split deliveries, windows and a mixed fleet, by simulated annealing. It proves nothing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from decomp import Deadline
from master.routing.annealing_state import COST, DISTANCE_COST, OVERLOAD, Data, State, Work
from master.routing.roads import penalised
from subproblems.network import Network
from subproblems.route_splits import Stops
from subproblems.truck_balance.bay import Bay, Cargo

LEVELS = 200
"""How many temperatures a run goes through."""
HOT, COLD = 0.4, 0.01
"""The first and the last temperature, as shares of the start's mean leg."""
TIMED_HOT, TIMED_COLD = 1.5, 0.05
LONG = 10
"""Under windows, routes of more stops than this need those higher temperatures to leave a local optimum."""
HIRED = 5
"""The distance of a truck beyond the fleet costs so many times more, which draws its stops away."""


class Haul(NamedTuple):
    """A truck's stops, the weights of the units that each gets, and its type."""

    stops: Stops
    cargo: Cargo
    truck: int = 0


@dataclass(frozen=True)
class Capacity:
    """What a type of truck may carry. With a `bay` the units are pallets, whose places and axle loads count."""

    weight: float
    bay: Bay | None = None
    reserve: float = 0
    """How much of the weight the axles may make unusable."""


def anneal(
    network: Network,
    capacities: Sequence[Capacity],
    splitting: bool,
    start: Sequence[Haul],
    steps: int,
    seed: int,
    deadline: Deadline,
    temperature_scale: float = 1,
) -> Iterator[list[Haul]]:
    """Ever cheaper plans than `start`. If the steps do not fit before the deadline, it cools faster.

    The start may use missing roads, be late, or overload axles. The first plan that does none of that is then given,
    whatever it costs. If the start has too many trucks, so may the plans, but ever fewer.
    `temperature_scale` scales the first temperature: a low one keeps more of the start.
    """
    from master.routing.annealing_kernel import anneal as run_level

    data, kinds = data_of(network, capacities, splitting, start), len(capacities)
    dense = True if (bay := capacities[0].bay) is not None and bay.dense else None
    legs = [float(network.distances[leg]) for haul in start for leg in pairwise((0, *haul.stops, 0))]
    rate = np.mean([data.types[haul.truck, DISTANCE_COST] for haul in start])
    fixed = np.mean([network.types[haul.truck].fixed_cost for haul in start])
    leg = float(max(rate * sum(filter(math.isfinite, legs)) / len(legs), fixed / 20, 1e-9))
    spare = 2 + len(start) // 10 if network.timing is None and kinds == 1 else 4 + len(start) // 2
    trucks = int(min(len(start) + spare, max(sum(kind.count for kind in network.types), len(start))))
    places = max(len(data.owner) if own.bay is None else own.bay.places for own in capacities)
    current, trial, best = (state_of(network, start, trucks, places) for _ in range(3))
    work, heaviest = work_of(data, trucks, places), max(own.weight for own in capacities)
    run_level(current, trial, best, data, work, 0.0, 0.0, 0.0, 0, 0, dense)  # compiles, or loads what was compiled
    record = math.inf if current.figures[:, OVERLOAD].any() else float(current.figures[:, COST].sum())
    clock, per_level, taken, penalty = Deadline(), max(1, steps // LEVELS), 0, 20 * leg / heaviest
    hot, cold = (TIMED_HOT, TIMED_COLD) if data.timed and len(legs) > (LONG + 1) * len(start) else (HOT, COLD)
    hot *= temperature_scale
    for level in range(LEVELS):
        if deadline.expired:
            return
        affordable = taken / max(clock.elapsed, 1e-6) * deadline.remaining / (LEVELS - level) if level else 2000
        count = max(1, int(min(per_level, affordable)))
        heat, own_seed = leg * hot * (cold / hot) ** (level / (LEVELS - 1)), (seed * LEVELS + level) % 2**31
        cost, sound = run_level(current, trial, best, data, work, heat, penalty, record, count, own_seed, dense)
        taken += count
        penalty = min(penalty * (1.25 if sound < 0.2 else 0.9), 1e6 * leg / heaviest)
        if cost < record:
            record, hauls = cost, list(_hauls(best, data, kinds))
            if all(network.drivable(haul.stops) for haul in hauls):
                yield hauls


def warm_up() -> None:
    """Compile the loop into numba's cache, so that no solve has to."""
    for bay in (None, Bay(1, 1, 0, -1, 1, 1, 1, 0, 0, 0, False, 0, dense=True)):
        list(anneal(Network(1 - np.eye(2)), [Capacity(1, bay)], False, [Haul((1,), ((1,),))], 1, 0, Deadline()))


def data_of(network: Network, capacities: Sequence[Capacity], splitting: bool, start: Sequence[Haul]) -> Data:
    """If the start has too many trucks, each type has a twin without a limit, which costs more than any plan."""
    units = [(stop, weight) for haul in start for stop, load in zip(*haul[:2], strict=True) for weight in load]
    owner, weight = np.array([stop for stop, _ in units]), np.array([weight for _, weight in units], dtype=float)
    roads, rate = np.isfinite(network.distances), max(kind.distance_cost for kind in network.types)
    distances = np.ascontiguousarray(penalised(network.distances, 2 * len(units)), dtype=float)
    types = [
        (own.weight, len(units) if own.bay is None else own.bay.places, own.reserve, *astuple(kind)[1:])
        for own, kind in zip(capacities, network.types, strict=True)
    ]
    bays = [(*_figures(own.bay), network.reversible) for own in capacities]
    if network.shortage(haul.truck for haul in start):
        most = max(kind.cost(2 * float(network.distances[roads].max())) for kind in network.types) * len(units) + 1
        types += [(*figures[:3], math.inf, most, HIRED * (rate or 1)) for figures in types]
        bays += bays
    times = (np.zeros((1, 1)), *[np.zeros(1)] * 3)
    if (timing := network.tight_timing) is not None:
        times = np.where(roads, timing.durations, 0.0), timing.earliest, timing.latest, timing.service * 1.0
    return Data(
        distances,
        owner,
        weight,
        np.ascontiguousarray(np.argsort((distances + distances.T)[:, 1:], axis=1, kind="stable") + 1),
        splitting,
        capacities[0].bay is None,
        np.array(types, dtype=float),
        np.array(bays, dtype=float),
        timing is not None,
        *map(np.ascontiguousarray, times),
    )


def _figures(bay: Bay | None) -> tuple[float, ...]:
    if bay is None:
        return (0,) * 6
    return bay.columns, bay.front, bay.rear, bay.front_limit, bay.rear_limit, bay.every_leg


def state_of(network: Network, hauls: Sequence[Haul], trucks: int, places: int) -> State:
    """Its figures and times are still to be measured."""
    most = min(places, len(network.distances))
    stops, units = (np.zeros((trucks, size), dtype=np.int64) for size in (most, places))
    stop_count, unit_count, types = (np.zeros(trucks, dtype=np.int64) for _ in range(3))
    weights, first, free = np.zeros(trucks), 0, [kind.count for kind in network.types]
    for truck, haul in enumerate(hauls):
        load = [weight for part in haul.cargo for weight in part]
        stop_count[truck], unit_count[truck], weights[truck] = len(haul.stops), len(load), sum(load)
        stops[truck, : len(haul.stops)], units[truck, : len(load)] = haul.stops, range(first, first + len(load))
        types[truck] = haul.truck + len(free) * (free[haul.truck] < 1)
        free[haul.truck] -= 1
        first += len(load)
    times = np.zeros((trucks, 1 if network.timing is None else most + 1, 2))
    return State(stops, stop_count, units, unit_count, weights, np.zeros((trucks, 4)), types, times)


def work_of(data: Data, trucks: int, places: int) -> Work:
    nodes = len(data.distances)
    loose = np.zeros((nodes, np.bincount(data.owner).max()), dtype=np.int64), np.zeros(nodes, dtype=np.int64)
    scratch = np.zeros((2, nodes)), np.zeros((2, places)), np.zeros((nodes, 6))
    return Work(*loose, np.zeros(trucks, dtype=bool), np.zeros(len(data.types)), *scratch)


def _hauls(state: State, data: Data, kinds: int) -> Iterator[Haul]:
    for truck in np.flatnonzero(state.stop_count).tolist():
        stops, load = state.stops[truck, : state.stop_count[truck]], state.units[truck, : state.unit_count[truck]]
        cargo = tuple(tuple(data.weight[load[data.owner[load] == stop]].tolist()) for stop in stops)
        yield Haul(tuple(stops.tolist()), cargo, int(state.types[truck]) % kinds)
