"""What the route master needs to know of pallets and trucks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from decomp import Deadline, Verdict
from decomp.problems.pallet_routing.instance import Instance
from decomp.problems.pallet_routing.plan import Plan
from master.pallet_routing.trips import plan_of
from master.routing.route_master import RouteCuts, RouteRules
from subproblems.fleet_loading.orders import Orders, Trip
from subproblems.route_pricing.pricer import Capacities
from subproblems.route_splits import Stops
from subproblems.truck_balance.bay import Cargo, Load
from subproblems.truck_balance.screen import screen_data
from subproblems.truck_balance.search import TruckSearch


def route_rules(instance: Instance, orders: Orders, cuts: RouteCuts) -> RouteRules:
    """Labels count places, and weight unless no full truck could be too heavy."""
    bay, pools = orders.bay, orders.pools
    weighs = bay.places * max(pool[-1] for pool in pools[1:]) > bay.max_weight
    uses = np.array([[sum(pool)] * weighs for pool in pools], dtype=float)
    limits = np.array([bay.max_weight + bay.slack] * weighs, dtype=float)
    units = np.array([len(pool) for pool in pools], dtype=np.int64)

    def plan(routes: list[Stops], layouts: Mapping[Stops, Any]) -> Plan:
        return plan_of(instance, [Trip(stops, _cargo(orders, stops), layouts[stops]) for stops in routes])

    return RouteRules(
        Capacities(units, bay.places, uses, limits, screen_data(bay, pools)), [_Loads(orders)], cuts, plan
    )


@dataclass(frozen=True)
class _Loads:
    """Decides whether a route's orders stand on one truck."""

    orders: Orders
    name = TruckSearch.name

    def __call__(self, stops: Stops, deadline: Deadline) -> Verdict:
        return TruckSearch(self.orders.bay)(Load(_cargo(self.orders, stops)), deadline)


def _cargo(orders: Orders, stops: Stops) -> Cargo:
    return tuple(orders.pools[stop] for stop in stops)
