"""Chooses between the two routing masters."""

import math
from collections.abc import Callable

from decomp import InputError, Run
from master.notes import unproven
from master.routing.branch_and_cut import LARGE, SMALL, Routing, branch_and_cut, search_edges
from master.routing.branch_and_price import FIRST_SHARE, branch_and_price, search_unsplit
from master.routing.radial import round_trips
from master.routing.route_master import RouteRules
from subproblems.route_pricing.pricer import MAX_NODES

SHORT_TREE = 100
LONG = 14
"""Stops on an average route from which pricing is slower than the edge master's weaker bound."""
TRIAL, PROMISING = 0.3, 0.03
"""The share of the time that pricing gets on long routes, and the gap that it must reach to go on."""


def solve_routing(routing: Routing, splits: bool, route_rules: Callable[[], RouteRules], master: str, run: Run) -> None:
    """`master` is "edges", "routes", or "auto" for the one that suits the instance."""
    network = routing.network
    customers = len(network.distances) - 1
    if master == "routes" and (splits or customers >= MAX_NODES):
        cause = "needs rules.split_delivery=false" if splits else f"takes {MAX_NODES - 1} customers at most"
        raise InputError(f"method=route_master {cause}. Use method=auto")
    if run.bound == math.inf:
        return None
    if master == "routes" and customers:
        return branch_and_price(routing, route_rules(), run)
    if master == "auto" and 0 < customers < MAX_NODES:
        if not network.plain:
            (search_unsplit if splits else _price_first)(routing, route_rules(), run)
        elif not splits and _suits_pricing(routing, rules := route_rules()):
            if customers <= SMALL:  # so that an easy instance never waits for compiled code
                search_edges(routing, run, round_trips(network.least_costs), node_limit=SHORT_TREE, share=0.05)
            branch_and_price(routing, rules, run)
    if not unproven(run) and math.isfinite(run.bound):
        return None
    return branch_and_cut(routing, run)


def _price_first(routing: Routing, rules: RouteRules, run: Run) -> None:
    """Edge counts see little of windows and types, so even long routes are priced. They go on only if that pays."""
    customers = len(routing.network.distances) - 1
    routing.anneal(run, FIRST_SHARE / 5, range(9, 10), 0.03)  # savings alone makes routes look short
    if customers <= LARGE and (run.plan is None or customers <= LONG * len(routing.tours_of(run.plan))):
        return branch_and_price(routing, rules, run)
    branch_and_price(routing, rules, run, TRIAL)
    if unproven(run) and (run.plan is None or run.objective - run.bound < PROMISING * run.objective):
        routing.anneal(run, 1, range(1, 2), 0.3)
        branch_and_price(routing, rules, run)
    return None


def _suits_pricing(routing: Routing, rules: RouteRules) -> bool:
    trucks = routing.fleet.quick(routing.fleet.sizes.sum(axis=1, keepdims=True))[0]
    return rules.capacities[0].orders_labels and len(routing.network.distances) - 1 <= LONG * trucks
