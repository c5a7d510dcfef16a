"""The adapted Clarke-Wright heuristic of Alonso, Martinez-Sykora, Alvarez-Valdes and Parreño."""

from collections.abc import Callable, Iterator
from itertools import zip_longest

from decomp import Deadline, Run
from decomp.problems.pallet_routing.instance import Instance
from decomp.problems.pallet_routing.plan import Plan
from master.notes import note_heuristic
from master.pallet_routing.annealing import annealed
from master.pallet_routing.trips import orders_of, plan_of
from master.routing.roads import drivable, repair
from master.routing.savings import merge_by_savings
from subproblems.effort import Effort, Exhausted
from subproblems.fleet_loading.orders import Orders, Trip
from subproblems.truck_balance.bay import Bay, Cargo, Layout
from subproblems.truck_balance.repack import repack
from subproblems.truck_balance.search import arrange

Packer = Callable[[Cargo], Layout | None]

MANY = 300
"""With more direct trips than this, the trucks that one customer fills are not tried for merging."""


def solve(instance: Instance, run: Run) -> None:
    start(instance, run)
    note_heuristic(run, "savings")


def start(instance: Instance, run: Run) -> None:
    """Offer the savings plan. Where the paper's repacking leaves pallets that no truck takes, search harder."""
    orders = orders_of(instance)
    bay = orders.bay

    def searched(cargo: Cargo) -> Layout | None:
        try:
            return arrange(bay, cargo, Effort(run.deadline, 200))
        except Exhausted:
            return None

    def complete(trips: list[Trip]) -> bool:
        return all(trip.layout for trip in trips) and drivable(instance.distances, [trip.stops for trip in trips])

    for pack in (lambda cargo: repack(bay, cargo), searched):
        direct = [trip for node in instance.nodes.values() for trip in _direct_trips(instance, node, bay, pack)]
        if len(direct) > MANY and complete(direct):
            run.offer(plan_of(instance, direct))  # in case time runs out
        trips = _merged(instance, direct, pack, run)
        if complete(trips):
            run.offer(plan_of(instance, trips))
            return
    if all(trip.layout for trip in trips) or (bay.dense and len(trips) > 1):
        _repair(instance, orders, trips, run)


def _repair(instance: Instance, orders: Orders, trips: list[Trip], run: Run) -> None:
    """Annealing finds what no merge of two routes does: a way around a missing road, or light orders before a heavy."""
    bay, loads = orders.bay, [[weight for pallets in trip.cargo for weight in pallets] for trip in trips]
    if run.done or any(len(load) > bay.places or sum(load) > bay.max_weight for load in loads):
        return
    start = [list(zip(trip.stops, trip.cargo, strict=True)) for trip in trips]

    def plans(steps: int, seed: int, deadline: Deadline) -> Iterator[Plan]:
        return (plan_of(instance, found) for found in annealed(instance, orders, run, start, steps, seed, deadline))

    repair(run, len(instance.customers), plans)


def _merged(instance: Instance, direct: list[Trip], pack: Packer, run: Run) -> list[Trip]:
    def weight_of(cargo: Cargo) -> float:
        return sum(map(sum, cargo))

    def join(first: Trip, second: Trip) -> Trip | None:
        if weight_of(first.cargo) + weight_of(second.cargo) > instance.truck.max_weight * (1 + 1e-9):
            return None
        layout = pack(cargo := first.cargo + second.cargo)
        return None if layout is None else Trip(first.stops + second.stops, cargo, layout)

    full, mergeable = list[Trip](), list[Trip]()
    for trip, following in zip_longest(direct, direct[1:]):
        is_full = len(direct) > MANY and trip.layout and following and following.stops == trip.stops
        (full if is_full else mergeable).append(trip)
    return full + merge_by_savings(instance.distances, mergeable, join, run.deadline, lambda trip: not trip.layout)


def _direct_trips(instance: Instance, node: int, bay: Bay, pack: Packer) -> Iterator[Trip]:
    """Fill trucks for one customer. Pallets that cannot stand on their own get a trip without a layout."""
    left = instance.weights[node]
    while left:
        counts = range(min(len(left), bay.places), 0, -1) if instance.rules.split_delivery else [len(left)]
        packed = ((count, layout) for count in counts if (layout := pack((left[:count],))) is not None)
        count, layout = next(packed, (counts[-1], ()))
        yield Trip((node,), (left[:count],), layout)
        left = left[count:]
