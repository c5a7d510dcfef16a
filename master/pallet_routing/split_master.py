"""The route master with splits: its columns are routes with their pallets, and it is solved by branch-cut-and-price."""

import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from decomp import Model, Run
from master.pallet_routing.diving import Diving
from master.pallet_routing.trips import Day, hauls_of
from master.routing.branch_and_cut import MEDIUM, SMALL, Routing
from master.routing.count_branching import CountBranching
from master.routing.radial import network_bound, radial_bound, round_trips
from master.routing.route_master import Separator
from subproblems.fleet_size import FleetSize
from subproblems.route_pricing.pricer import MAX_NODES
from subproblems.split_pricing.graph import MAX_ORDER, MAX_SLOTS
from subproblems.split_pricing.knapsacks import knapsacks
from subproblems.split_pricing.pricer import SplitPricer
from subproblems.split_pricing.rows import DeliveryRows

SplitCuts = Callable[[Sequence[int], FleetSize], Separator]
"""Made from each customer's number of pallets, and the bound on trucks."""

TAILING_OFF = float(os.environ.get('TO',.08))
FEW_CUSTOMERS, FEW_KNAPSACKS = int(os.environ.get('FC',30)), 4
"""With more of both, the weight's knapsack stands alone: where many counts of pallets fill a truck, axles add little."""
ANNEALING = 0.1, float(os.environ.get('PS',.5))
"""The share of a full run's steps after a dive, on a small instance and on others."""


def obstacle(day: Day) -> str | None:
    """What keeps the master from an instance."""
    orders = list(map(len, day.orders.pools))
    if not day.network.plain:
        return "takes windows or several types of truck only with rules.split_delivery=false"
    if len(orders) > MAX_NODES:
        return f"takes {MAX_NODES - 1} customers at most"
    if max(orders) > MAX_ORDER or min(day.bays[0].places, sum(orders)) > MAX_SLOTS:
        return f"takes splits only with up to {MAX_ORDER} pallets in an order, and {MAX_SLOTS} on a truck"
    return None


def branch_and_price(day: Day, routing: Routing, cuts: SplitCuts, run: Run) -> None:
    run.prove(network_bound(day.network, routing.fleet))
    routing.anneal(run, float(os.environ.get("AN",.1)), range(1), 0.1)
    if not run.done:
        routing.fleet.deepen(run.deadline) if os.environ.get("DEEP") else 0
        run.search(_model(day, routing, cuts, run))


def _model(day: Day, routing: Routing, cuts: SplitCuts, run: Run) -> Model:
    model, network, pools = Model(), day.network, day.orders.pools
    costs, weights = network.costs(0), [weight for pool in pools for weight in pool]
    own = knapsacks(day.bays[0], weights)
    if len(own) > FEW_KNAPSACKS and len(pools) - 1 > FEW_CUSTOMERS:
        own = knapsacks(day.bays[0], weights, by_axle=False)
    rows = DeliveryRows(model, costs, pools, own, network.types[0].count)
    pricer, branching = SplitPricer(rows), CountBranching(routing, run)
    steps = int(ANNEALING[len(pools) - 1 > SMALL] * routing.steps)
    model.on_duals(
        price=[pricer.heuristic_labelling, *[pricer.thorough_labelling] * (len(pools) - 1 > MEDIUM), pricer.exact_labelling],
        branch=branching,
        cuts=[cuts(list(map(len, pools)), routing.fleet)],
        dive=Diving(day, run, rows, steps, run.deadline.within(0.7 * run.deadline.remaining if len(own) > 1 or len(pools) - 1 <= MEDIUM else 0)),
        columns=() if run.plan is None else pricer.first_columns(run.objective, run.deadline),
        most=min(len(weights), network.types[0].count, _most_trucks(routing, run.objective)),
        worst=2 * len(weights) * float(np.nan_to_num(costs, posinf=0).max()),
        whole_costs=network.whole_costs,
        parallel=True,
        tailing_off=TAILING_OFF,
    )

    def encode(plan: Any) -> dict[Any, float]:
        return dict.fromkeys(rows.columns(haul[:2] for haul in hauls_of(day.instance, plan)), 1)

    model.plans(decode=lambda chosen, _: branching.plan(chosen), encode=encode)
    return model


def _most_trucks(routing: Routing, cost: float) -> float:
    """In a plan of no more than this cost. Each truck beyond the radial bound's drives the shortest round trip."""
    fleet, trips = routing.fleet, round_trips(routing.network.costs(0))
    if not min(trips[1:]) > 0:
        return np.inf
    counted = int(fleet.quick(fleet.sizes.sum(axis=1, keepdims=True))[0])
    return counted + 1 + float(np.floor((cost - radial_bound(trips, fleet)) / min(trips[1:])))
