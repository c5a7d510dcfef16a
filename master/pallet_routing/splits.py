"""Chooses the masters for deliveries with splits."""

import math
from collections.abc import Callable

from decomp import InputError, Run
from master.notes import unproven
from master.pallet_routing.all_trips import MAX_PALLETS, search_all_trips
from master.pallet_routing.split_master import SplitCuts, axles_decide, branch_and_price, obstacle
from master.pallet_routing.trips import Day
from master.routing.branch_and_cut import FIRST_NODES, MEDIUM, Routing, first_tree, last_tree, search_edges
from master.routing.branch_and_price import search_unsplit
from master.routing.choice import SHORT_TREE
from master.routing.radial import round_trips
from master.routing.route_master import RouteRules
from subproblems.route_pricing.pricer import MAX_NODES

SECOND_NODES, SECOND_SHARE = 6000, 0.3
"""Of a second tree on edges, whose nodes are a hundred times as fast as the route master's."""
SECONDS_PER_CUSTOMER, SECONDS_PER_PAIR = 0.3, 0.002
"""Pricing needs the larger of these for a bound on a large instance. With less, the edge master's LP does better."""


def solve_with_splits(
    day: Day, routing: Routing, cuts: SplitCuts, rules: Callable[[], RouteRules], master: str, run: Run
) -> None:
    """`master` is "routes", or "auto". `rules` are for the route master without splits."""
    customers, cause = len(day.orders.pools) - 1, obstacle(day)
    if master == "routes" and cause is not None:
        raise InputError(f"method=route_master {cause}. Use method=auto")
    if run.bound == math.inf:
        return None
    if master == "routes" and customers:
        routing.fleet.deepen(run.deadline)
        return branch_and_price(day, routing, cuts, run)
    if not day.network.plain and 0 < customers < MAX_NODES:
        search_unsplit(routing, rules(), run)
    few = sum(map(len, day.orders.pools)) <= MAX_PALLETS
    first_tree(routing, run, SHORT_TREE if few else FIRST_NODES)
    if few and unproven(run):
        search_all_trips(day, run)
    needed = max(SECONDS_PER_CUSTOMER * customers, SECONDS_PER_PAIR * customers**2) if customers > MEDIUM else 0
    if cause is None and unproven(run) and run.deadline.remaining > needed:
        routing.fleet.deepen(run.deadline)
        if customers <= MEDIUM and not axles_decide(day):
            routing.anneal(run, 1, range(1, 2), 0.1)
            search_edges(routing, run, round_trips(day.network.least_costs), SECOND_NODES, SECOND_SHARE)
        branch_and_price(day, routing, cuts, run)
    return last_tree(routing, run) if unproven(run) else None
