"""Anneals the routes of pallet routing, and loads the trucks of each plan that it finds."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from decomp import Deadline, Run
from decomp.problems.pallet_routing.instance import Instance
from master.routing.annealing import Cargoes, Haul, anneal
from subproblems.effort import Effort, Exhausted
from subproblems.fleet_loading.orders import Orders, Trip
from subproblems.fleet_size import ByLoading


def annealed(
    instance: Instance, orders: Orders, run: Run, start: Sequence[Haul], steps: int, seed: int, deadline: Deadline
) -> Iterator[list[Trip]]:
    """Ever shorter plans. Annealing only estimates the axle loads, so each of its plans is loaded exactly."""
    bay, loaded = orders.bay, dict[tuple[object, ...], Trip | None]()

    def trip(haul: Haul) -> Trip | None:
        key = tuple((stop, tuple(sorted(weights))) for stop, weights in haul)
        if key not in loaded:
            loaded[key] = None
            with suppress(Exhausted):
                stops, cargo = zip(*key, strict=True)
                loaded[key] = orders.trip(stops, cargo, Effort(run.deadline, 500))
        return loaded[key]

    cargoes = Cargoes(bay.max_weight, instance.rules.split_delivery, bay, ByLoading(orders).worst_loss)
    for hauls in anneal(instance.distances, cargoes, start, steps, seed, deadline):
        if len(trips := list(filter(None, map(trip, hauls)))) == len(hauls):
            yield trips
