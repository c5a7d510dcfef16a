"""Chooses the masters for deliveries with splits."""

import math, os
from collections.abc import Callable

from decomp import InputError, Run
from master.notes import note_undecided, unproven
from master.pallet_routing.all_trips import search_all_trips
from master.pallet_routing.split_master import SplitCuts, obstacle, split_master
from master.pallet_routing.trips import Day
from master.routing.branch_and_cut import LARGE, SMALL, Routing, first_tree, last_tree
from master.routing.choice import solve_routing
from master.routing.route_master import RouteRules


def solve_with_splits(
    day: Day, routing: Routing, cuts: SplitCuts, rules: Callable[[], RouteRules], master: str, run: Run
) -> None:
    customers = len(day.orders.pools) - 1
    routing.anneal(run, float(os.environ.get("AN",.1)), range(1), 0.05)
    run.search(split_master(day, routing, cuts, run))
