"""The route master with splits: its columns are routes with their pallets, and it is solved by branch-cut-and-price."""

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

TAILING_OFF = 0.08
FEW_CUSTOMERS, FEW_KNAPSACKS = 20, 4
"""With more of both, only the weight has a knapsack: where many counts of pallets fill a truck, axles add little."""
SHORT, LONG = 0.1, 0.7
"""Shares of a full run of annealing: for the first run and on small instances, and else after a dive."""
DIVING_SHARE = 0.7
"""Of the time, after which dives are cut short."""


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


def axles_decide(day: Day) -> bool:
    """Whether a few counts of pallets fill a truck, and their order matters. Edge counts then give a weak bound."""
    return 1 < len(knapsacks(day.bays[0], [weight for pool in day.orders.pools for weight in pool])) <= FEW_KNAPSACKS


def branch_and_price(day: Day, routing: Routing, cuts: SplitCuts, run: Run) -> None:
    run.prove(network_bound(day.network, routing.fleet))
    routing.anneal(run, SHORT, range(1), 0.1)
    if not run.done:
        run.search(_model(day, routing, cuts, run))


def _model(day: Day, routing: Routing, cuts: SplitCuts, run: Run) -> Model:
    model, network, pools = Model(), day.network, day.orders.pools
    costs, weights, customers = network.costs(0), [weight for pool in pools for weight in pool], len(pools) - 1
    own = knapsacks(day.bays[0], weights, by_axle=customers <= FEW_CUSTOMERS or axles_decide(day))
    rows = DeliveryRows(model, costs, pools, own, network.types[0].count)
    pricer, branching = SplitPricer(rows), CountBranching(routing, run)
    thorough = [pricer.thorough_labelling] if customers > MEDIUM else []
    # By weight alone, annealing does as well without a dive, which takes long on a large instance.
    diving = run.deadline.within(DIVING_SHARE * run.deadline.remaining if customers <= MEDIUM or own[1:] else 0)
    model.on_duals(
        price=[pricer.heuristic_labelling, *thorough, pricer.exact_labelling],
        branch=branching,
        cuts=[cuts(rows.orders, routing.fleet)],
        dive=Diving(day, run, rows, int((SHORT if customers <= SMALL else LONG) * routing.steps), diving),
        columns=() if run.plan is None else pricer.first_columns(run.objective, round_trips(costs), run.deadline),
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
    """In a plan of no more than this cost.

    Each truck drives at least the shortest round trip, and the radial bound holds for what they drive beyond it.
    """
    trips = round_trips(routing.network.costs(0))
    if not (shortest := min(trips[1:])) > 0:
        return np.inf
    beyond = radial_bound([trip - shortest for trip in trips], routing.fleet)
    return 1 + float(np.floor((cost - beyond) / shortest))
