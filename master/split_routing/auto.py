"""The fast method: the master on edge counts with a flow checker, or without splits the master on routes."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from decomp import Checker, Deadline, Run
from decomp.problems.split_routing.instance import Instance
from decomp.problems.split_routing.plan import Plan
from master.routing.branch_and_cut import Routing
from master.routing.choice import solve_routing
from master.routing.route_master import RouteCuts, RouteRules
from master.split_routing import savings
from master.split_routing.annealing import annealed
from master.split_routing.deliveries import network_of, plan_of
from subproblems.delivery_flow import Delivery
from subproblems.fleet_size import FleetSize
from subproblems.network import Network
from subproblems.route_pricing.graph import Capacities
from subproblems.route_splits import Tour

UNITS = 100


def solve(
    instance: Instance,
    run: Run,
    *,
    checkers: Sequence[Callable[..., Checker]],
    capacity_cuts: Any,
    cluster_cut: Any,
    route_cuts: RouteCuts = (),
    master: str = "auto",
) -> None:
    """Each checker is made from the demands and the capacity, and under windows also from `in_time`."""
    network = network_of(instance)
    windows = {} if network.timing is None else {"in_time": network.in_time}
    routing = Routing(
        network=network,
        max_visits=[max(1, demand) if instance.rules.split_delivery else 1 for demand in instance.demands],
        fleet=FleetSize([instance.demands], [instance.capacity]),
        checkers=[checker(instance.demands, instance.capacity, **windows) for checker in checkers],
        capacity_cuts=capacity_cuts,
        cluster_cut=cluster_cut,
        plan_of=plan_of,
        tours_of=lambda plan: [Tour(route.stops) for route in plan.routes if route.stops],
        improve=partial(_improve, instance, network, run),
    )
    with savings.started(instance, network, run):
        solve_routing(routing, instance.rules.split_delivery, partial(_route_rules, instance, route_cuts), master, run)


def _route_rules(instance: Instance, cuts: RouteCuts) -> RouteRules:
    """Labels count a large capacity in coarser units, rounded down, and carry the true load beside them."""
    demands = np.array(instance.demands, dtype=np.int64)
    unit = max(math.gcd(*instance.demands), min(*instance.demands[1:], instance.capacity // UNITS), 1)
    rounded = bool((demands % unit).any())
    uses, limits = np.repeat(demands[:, None] * 1.0, rounded, axis=1), np.repeat(float(instance.capacity), rounded)

    return RouteRules(
        [Capacities(demands // unit, instance.capacity // unit, uses, limits)],
        (),
        cuts,
        lambda tours, _: _unsplit(instance, tours),
    )


def _unsplit(instance: Instance, tours: Sequence[Tour]) -> Plan:
    return plan_of(Delivery(stops, tuple(instance.demands[stop] for stop in stops)) for stops, _ in tours)


def _improve(
    instance: Instance,
    network: Network,
    run: Run,
    steps: int,
    seed: int,
    deadline: Deadline,
    tours: Sequence[Tour] | None,
) -> None:
    for plan in annealed(instance, network, _unsplit(instance, tours) if tours else run.plan, steps, seed, deadline):
        if not network.shortage([0] * len(plan.routes)):
            run.offer(plan)
