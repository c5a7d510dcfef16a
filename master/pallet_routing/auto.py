"""The fast method: a master on edge counts or on routes, with loading left to checkers."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from decomp import Checker, Deadline, Run
from decomp.problems.pallet_routing.instance import Instance
from master.pallet_routing import savings
from master.pallet_routing.annealing import anneal_from
from master.pallet_routing.routes import route_rules
from master.pallet_routing.split_master import SplitCuts
from master.pallet_routing.splits import solve_with_splits
from master.pallet_routing.trips import Day, hauls_of, max_visits, plan_of, tours_of
from master.routing import branch_and_price
from master.routing.annealing import Haul
from master.routing.branch_and_cut import Routing
from master.routing.choice import solve_routing
from master.routing.route_master import RouteCuts
from subproblems.fleet_loading.orders import Orders
from subproblems.fleet_size import FleetSize, MixedFleet
from subproblems.route_splits import Tour
from subproblems.split_pricing import pricer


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
    split_cuts: SplitCuts | None = None,
) -> None:
    """`fleet_size` and `capacity_cuts` are for one type of truck, and `fleet_cuts` for several.

    `route_cuts` are for the route master without splits, and `split_cuts` for that with them.
    """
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
        rules, splits = partial(route_rules, day, route_cuts), instance.rules.split_delivery
        if splits and master != "edges" and split_cuts is not None:
            solve_with_splits(day, routing, split_cuts, rules, master, run)
        else:
            solve_routing(routing, splits, rules, master, run)


def warm_up() -> None:
    """Compile all loops of the method."""
    branch_and_price.warm_up()
    pricer.warm_up()


def mixed_fleet(day: Day) -> MixedFleet:
    by_type = list(zip(*(demand.capacities for demand in day.demands), strict=True))
    return MixedFleet([demand.sizes for demand in day.demands], by_type, [kind.count for kind in day.network.types])


def _improve(day: Day, run: Run, steps: int, seed: int, deadline: Deadline, tours: Sequence[Tour] | None) -> None:
    instance = day.instance
    start = [Haul(stops, tuple(instance.weights[stop] for stop in stops), truck) for stops, truck in tours or ()]
    anneal_from(day, run, start or hauls_of(instance, run.plan), steps, seed, deadline)
