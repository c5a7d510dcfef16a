"""The fast method: the routing master on edge counts, with clusters of routes left to the loading checkers."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from decomp import Checker, Run
from decomp.problems.pallet_routing.instance import Instance
from master.pallet_routing import savings
from master.pallet_routing.trips import max_visits, orders_of, plan_of, routes_of
from master.routing.branch_and_cut import Routing, branch_and_cut
from subproblems.fleet_loading.orders import Orders
from subproblems.fleet_size import FleetSize


def solve(
    instance: Instance,
    run: Run,
    *,
    checkers: Sequence[Callable[[Orders], Checker]],
    fleet_size: Callable[[Orders], FleetSize],
    capacity_cuts: Any,
    cluster_cut: Any,
) -> None:
    savings.solve(instance, run)
    if not instance.customers:
        run.prove(0)
        return
    orders = orders_of(instance)
    routing = Routing(
        instance.distances,
        max_visits(instance),
        fleet_size(orders),
        [checker(orders) for checker in checkers],
        capacity_cuts,
        cluster_cut,
        partial(plan_of, instance),
        partial(routes_of, instance),
    )
    branch_and_cut(routing, run)
