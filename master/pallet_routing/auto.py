"""The fast method: a master on edge counts or on routes, with loading left to checkers."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from decomp import Checker, Deadline, Run
from decomp.problems.pallet_routing.instance import Instance
from master.pallet_routing import savings
from master.pallet_routing.annealing import annealed
from master.pallet_routing.routes import route_rules
from master.pallet_routing.trips import Day, hauls_of, max_visits, plan_of, tours_of
from master.routing.annealing import Haul
from master.routing.branch_and_cut import Routing
from master.routing.choice import solve_routing
from master.routing.route_master import RouteCuts
from subproblems.fleet_loading.orders import Orders
from subproblems.fleet_size import FleetSize, MixedFleet
from subproblems.route_splits import Tour


def solve(
    instance: Instance,
    run: Run,
    *,
    checkers: Sequence[Callable[[Orders], Checker]],
    fleet_size: Callable[[Orders], FleetSize],
    capacity_cuts: Any,
    cluster_cut: Any,
    route_cuts: RouteCuts = (),
    fleet_cuts: Any = None,
    master: str = "auto",
) -> None:
    """`fleet_size` and `capacity_cuts` are for one type of truck, and `fleet_cuts` for several."""
    day = Day(instance)
    with savings.started(day, run):
        routing = Routing(
            network=day.network,
            max_visits=max_visits(instance),
            fleet=fleet_size(day.orders) if len(day.bays) == 1 else mixed_fleet(day),
            checkers=[checker(day.orders) for checker in checkers],
            capacity_cuts=capacity_cuts,
            cluster_cut=cluster_cut,
            plan_of=partial(plan_of, instance),
            tours_of=partial(tours_of, instance),
            improve=partial(_improve, day, run),
            fleet_cuts=fleet_cuts,
        )
        if master == "routes" and instance.rules.split_delivery:
            from master.pallet_routing.split_master import SplitMaster
            import os
            routing.anneal(run, float(os.environ.get("AN",1)), range(1), 0.3)
            if os.environ.get("V"): print("annealed",run.objective,run.deadline.elapsed)
            if os.environ.get("START"): pass
            run.search(SplitMaster(day, routing, run).model, node_limit=int(os.environ.get("NL",10**6)))
            return
        solve_routing(routing, instance.rules.split_delivery, partial(route_rules, day, route_cuts), master, run)


def mixed_fleet(day: Day) -> MixedFleet:
    by_type = list(zip(*(demand.capacities for demand in day.demands), strict=True))
    return MixedFleet([demand.sizes for demand in day.demands], by_type, [kind.count for kind in day.network.types])


def _improve(day: Day, run: Run, steps: int, seed: int, deadline: Deadline, tours: Sequence[Tour] | None) -> None:
    instance = day.instance
    start = [Haul(stops, tuple(instance.weights[stop] for stop in stops), truck) for stops, truck in tours or ()]
    for trips in annealed(day, run, start or hauls_of(instance, run.plan), steps, seed, deadline):
        if not day.network.shortage(trip.truck for trip in trips):
            run.offer(plan_of(instance, trips))
