"""Chooses between the two routing masters."""

from collections.abc import Callable

from decomp import InputError, Run
from master.notes import unproven
from master.routing.branch_and_cut import SMALL, Routing, branch_and_cut, search_edges
from master.routing.branch_and_price import branch_and_price
from master.routing.radial import round_trips
from master.routing.route_master import RouteRules
from subproblems.route_pricing.pricer import MAX_NODES, MAX_UNITS

SHORT_TREE = 100
LONG = 14
"""Stops on an average route from which pricing is slower than the edge master's weaker bound."""


def solve_routing(routing: Routing, splits: bool, route_rules: Callable[[], RouteRules], master: str, run: Run) -> None:
    """`master` is "edges", "routes", or "auto" for the one that suits the instance."""
    customers = len(routing.distances) - 1
    if master == "edges" or not customers or (master == "auto" and splits):
        return branch_and_cut(routing, run)
    rules = None if splits else route_rules()
    if rules is None or (obstacle := _obstacle(rules, customers)):
        if master == "routes":
            cause = "needs rules.split_delivery=false" if rules is None else obstacle
            raise InputError(f"method=route_master {cause}. Use method=auto")
        return branch_and_cut(routing, run)
    trucks = routing.fleet.quick(routing.fleet.sizes.sum(axis=1, keepdims=True))[0]
    if master == "auto" and customers > LONG * trucks:
        return branch_and_cut(routing, run)
    if master == "auto" and customers <= SMALL:  # so that an easy instance never waits for compiled code
        search_edges(routing, run, round_trips(routing.distances), node_limit=SHORT_TREE, share=0.05)
    branch_and_price(routing, rules, run)
    if master == "auto" and unproven(run):  # pricing has given up
        branch_and_cut(routing, run)
    return None


def _obstacle(rules: RouteRules, customers: int) -> str | None:
    if customers >= MAX_NODES:
        return f"takes {MAX_NODES - 1} customers at most"
    if rules.capacities.units[1:].min() < 1 or rules.capacities.capacity > MAX_UNITS:
        return f"needs each customer's demand to be at least 1/{MAX_UNITS} of the capacity"
    return None
