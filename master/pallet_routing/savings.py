"""The adapted Clarke-Wright heuristic of Alonso, Martinez-Sykora, Alvarez-Valdes and Parreño."""

from collections.abc import Callable, Iterator

from decomp import Run
from decomp.problems.pallet_routing.instance import Instance
from master.pallet_routing.trips import orders_of, plan_of
from master.routing.savings import merge_by_savings
from subproblems.effort import Effort, Exhausted
from subproblems.fleet_loading.orders import Trip
from subproblems.truck_balance.bay import Bay, Cargo, Layout
from subproblems.truck_balance.repack import repack
from subproblems.truck_balance.search import arrange

Packer = Callable[[Cargo], Layout | None]


def solve(instance: Instance, run: Run) -> None:
    """Offer the savings plan. Where the paper's repacking leaves pallets that no truck takes, search harder."""
    bay = orders_of(instance).bay

    def searched(cargo: Cargo) -> Layout | None:
        try:
            return arrange(bay, cargo, Effort(run.deadline, 200))
        except Exhausted:
            return None

    for pack in (lambda cargo: repack(bay, cargo), searched):
        trips = _merged(instance, bay, pack, run)
        if all(trip.layout for trip in trips):
            run.offer(plan_of(instance, trips))
            return


def _merged(instance: Instance, bay: Bay, pack: Packer, run: Run) -> list[Trip]:
    def join(first: Trip, second: Trip) -> Trip | None:
        layout = pack(cargo := first.cargo + second.cargo)
        return None if layout is None else Trip(first.stops + second.stops, cargo, layout)

    direct = [trip for node in instance.nodes.values() for trip in _direct_trips(instance, node, bay, pack)]
    return merge_by_savings(instance.distances, direct, join, run.deadline, stranded=lambda trip: not trip.layout)


def _direct_trips(instance: Instance, node: int, bay: Bay, pack: Packer) -> Iterator[Trip]:
    """Fill trucks for one customer. Pallets that cannot stand on their own get a trip without a layout."""
    left = instance.weights[node]
    while left:
        counts = range(min(len(left), bay.places), 0, -1) if instance.rules.split_delivery else [len(left)]
        packed = ((count, layout) for count in counts if (layout := pack((left[:count],))) is not None)
        count, layout = next(packed, (counts[-1], ()))
        yield Trip((node,), (left[:count],), layout)
        left = left[count:]
