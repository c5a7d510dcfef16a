"""The fast method: the routing master on edge counts, with clusters of routes left to the loading checkers."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from decomp import Checker, Deadline, Run
from decomp.problems.pallet_routing.instance import Instance
from master.pallet_routing import savings
from master.pallet_routing.trips import hauls_of, max_visits, orders_of, plan_of, routes_of
from master.routing.annealing import Cargoes, Haul, anneal
from master.routing.branch_and_cut import Routing, branch_and_cut
from subproblems.effort import Effort, Exhausted
from subproblems.fleet_loading.orders import Orders, Trip
from subproblems.fleet_size import ByLoading, FleetSize


def solve(
    instance: Instance,
    run: Run,
    *,
    checkers: Sequence[Callable[[Orders], Checker]],
    fleet_size: Callable[[Orders], FleetSize],
    capacity_cuts: Any,
    cluster_cut: Any,
) -> None:
    savings.start(instance, run)
    orders = orders_of(instance)
    routing = Routing(
        distances=instance.distances,
        max_visits=max_visits(instance),
        fleet=fleet_size(orders),
        checkers=[checker(orders) for checker in checkers],
        capacity_cuts=capacity_cuts,
        cluster_cut=cluster_cut,
        plan_of=partial(plan_of, instance),
        routes_of=partial(routes_of, instance),
        improve=partial(_improve, instance, orders, run),
    )
    branch_and_cut(routing, run)


def _improve(instance: Instance, orders: Orders, run: Run, steps: int, seed: int, deadline: Deadline) -> None:
    """Annealing only estimates the axle loads, so each of its plans is loaded exactly before it is offered."""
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
    for hauls in anneal(instance.distances, cargoes, hauls_of(instance, run.plan), steps, seed, deadline):
        if len(trips := list(filter(None, map(trip, hauls)))) == len(hauls):
            run.offer(plan_of(instance, trips))
