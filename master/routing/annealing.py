"""Finds short routes with split deliveries, by simulated annealing. It proves nothing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from decomp import Deadline
from decomp.problems.distances import Matrix, is_symmetric, tour_length
from master.routing.roads import drivable, penalised
from subproblems.truck_balance.bay import Bay

Haul = list[tuple[int, tuple[float, ...]]]
"""A truck's stops, each with the weights of the units that it gets."""

LEVELS = 200
"""How many temperatures a run goes through."""
HOT, COLD = 0.4, 0.01
"""The first and the last temperature, as shares of the start's mean leg."""


@dataclass(frozen=True)
class Cargoes:
    """What trucks may carry. With a `bay` the units are pallets, whose places and axle loads count."""

    capacity: float
    splitting: bool
    bay: Bay | None = None
    reserve: float = 0
    """How much of the capacity the axles may make unusable."""
    vehicles: int | None = None


def anneal(
    distances: Matrix, cargoes: Cargoes, start: Sequence[Haul], steps: int, seed: int, deadline: Deadline
) -> Iterator[list[Haul]]:
    """Ever shorter plans than `start`. If the steps do not fit before the deadline, it cools faster.

    The start may use missing roads or too many trucks, and under dense loading overload axles. The first plan that
    does not is then given, however long it is.
    """
    from master.routing.annealing_kernel import anneal as run_level
    from master.routing.axle_kernel import dense_overload

    units = [(stop, weight) for haul in start for stop, weights in haul for weight in weights]
    owner, weight = np.array([stop for stop, _ in units]), np.array([weight for _, weight in units], dtype=float)
    bay, nodes = cargoes.bay, len(distances)
    dense = True if bay is not None and bay.dense else None
    places = len(units) if bay is None else bay.places
    routes, roads, vehicles = [[stop for stop, _ in haul] for haul in start], distances, cargoes.vehicles or math.inf
    legs = [float(roads[leg]) for stops in routes for leg in pairwise((0, *stops, 0))]
    leg = max(sum(filter(math.isfinite, legs)) / len(legs), 1e-9)
    distances = penalised(roads, 2 * len(units), per_truck=len(start) > vehicles)
    axles = (0,) * 6 if bay is None else _figures(bay)
    data = (
        np.ascontiguousarray(distances, dtype=float),
        owner,
        weight,
        np.ascontiguousarray(np.argsort((distances + distances.T)[:, 1:], axis=1, kind="stable") + 1),
        np.array([cargoes.capacity, places, cargoes.splitting, cargoes.reserve, bay is None], dtype=float),
        np.array([*axles, is_symmetric(distances)], dtype=float),
    )
    trucks = int(min(len(start) + 2 + len(start) // 10, max(vehicles, len(start))))
    current, trial, best = (_state(distances, start, trucks, places) for _ in range(3))
    loose = np.zeros((nodes, np.bincount(owner).max()), dtype=np.int64)
    work = (loose, np.zeros(nodes, dtype=np.int64), np.zeros(trucks, dtype=bool), np.zeros((2, max(places, nodes))))
    record = float(best[5].sum())
    penalty = 20 * leg / cargoes.capacity
    for truck in range(len(start)) if dense else ():
        if excess := dense_overload(current, truck, data, work[3]):
            current[5][truck, 1] = trial[5][truck, 1] = excess
            record = best[5][truck, 0] = math.inf
    run_level(current, trial, best, data, work, 0.0, 1e9, 1, seed, dense)  # compiles, or loads what was compiled
    clock, per_level, taken = Deadline(), max(1, steps // LEVELS), 0
    for level in range(LEVELS):
        if deadline.expired:
            return
        affordable = taken / max(clock.elapsed, 1e-6) * deadline.remaining / (LEVELS - level) if level else 2000
        count = max(1, int(min(per_level, affordable)))
        heat = leg * HOT * (COLD / HOT) ** (level / (LEVELS - 1))
        sound = run_level(
            current, trial, best, data, work, heat, penalty, count, (seed * LEVELS + level) % 2**31, dense
        )
        taken += count
        penalty = min(penalty * (1.25 if sound < 0.2 else 0.9), 1e6 * leg / cargoes.capacity)
        if (length := float(best[5].sum())) < record:
            record, hauls = length, list(_hauls(best, owner, weight))
            if drivable(roads, [tuple(stop for stop, _ in haul) for haul in hauls], cargoes.vehicles):
                yield hauls


def warm_up() -> None:
    """Compile the loop into numba's cache, so that no solve has to."""
    for bay in (None, Bay(1, 1, 0, -1, 1, 1, 1, 0, 0, 0, False, 0, dense=True)):
        list(anneal(np.ones((2, 2)), Cargoes(1, False, bay), [[(1, (1,))]], 1, 0, Deadline()))


def _figures(bay: Bay) -> tuple[float, ...]:
    """In the order of `axle_kernel`."""
    return bay.columns, bay.front, bay.rear, bay.front_limit, bay.rear_limit, bay.every_leg


def _state(distances: Matrix, hauls: Sequence[Haul], trucks: int, places: int) -> tuple[Any, ...]:
    stops, units = (np.zeros((trucks, size), dtype=np.int64) for size in (min(places, len(distances)), places))
    stop_count, unit_count = np.zeros(trucks, dtype=np.int64), np.zeros(trucks, dtype=np.int64)
    weights, costs = np.zeros(trucks), np.zeros((trucks, 2))
    first = 0
    for truck, haul in enumerate(hauls):
        route, load = [stop for stop, _ in haul], [weight for _, part in haul for weight in part]
        stop_count[truck], unit_count[truck], weights[truck] = len(route), len(load), sum(load)
        stops[truck, : len(route)], units[truck, : len(load)] = route, range(first, first + len(load))
        costs[truck, 0] = tour_length(distances, route)
        first += len(load)
    return stops, stop_count, units, unit_count, weights, costs


def _hauls(state: tuple[Any, ...], owner: Any, weight: Any) -> Iterator[Haul]:
    for stops, stop_count, units, unit_count in zip(*state[:4], strict=True):
        if stop_count:
            load = units[:unit_count]
            yield [(stop, tuple(weight[load[owner[load] == stop]].tolist())) for stop in stops[:stop_count].tolist()]
