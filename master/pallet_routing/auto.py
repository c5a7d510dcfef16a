"""The fast method: a master on edge counts or on routes, with loading left to checkers."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from decomp import Checker, Deadline, Run
from decomp.problems.pallet_routing.instance import Instance
from master.pallet_routing import savings
from master.pallet_routing.annealing import annealed
from master.pallet_routing.routes import route_rules
from master.pallet_routing.trips import hauls_of, max_visits, orders_of, plan_of, routes_of
from master.routing.branch_and_cut import Routing
from master.routing.choice import solve_routing
from master.routing.route_master import RouteCuts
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
    route_cuts: RouteCuts = (),
    master: str = "auto",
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
    solve_routing(
        routing, instance.rules.split_delivery, partial(route_rules, instance, orders, route_cuts), master, run
    )


def _improve(instance: Instance, orders: Orders, run: Run, steps: int, seed: int, deadline: Deadline) -> None:
    for trips in annealed(instance, orders, run, hauls_of(instance, run.plan), steps, seed, deadline):
        run.offer(plan_of(instance, trips))
