"""What the route master needs to know of pallets and trucks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from decomp import Deadline, Verdict
from decomp.problems.pallet_routing.plan import Plan
from master.pallet_routing.trips import Day, plan_of
from master.routing.route_master import RouteCuts, RouteRules
from subproblems.fleet_loading.orders import Orders, Trip
from subproblems.route_pricing.graph import Capacities
from subproblems.route_splits import Tour
from subproblems.truck_balance.bay import Bay, Cargo, Load
from subproblems.truck_balance.screen import screen_data
from subproblems.truck_balance.search import TruckSearch


def route_rules(day: Day, cuts: RouteCuts) -> RouteRules:
    def plan(tours: list[Tour], layouts: Mapping[Tour, Any]) -> Plan:
        trips = (Trip(tour.stops, _cargo(day.orders, tour), layouts[tour], tour.truck) for tour in tours)
        return plan_of(day.instance, trips)

    return RouteRules([_capacities(bay, day.orders.pools) for bay in day.bays], [_Loads(day.orders)], cuts, plan)


def _capacities(bay: Bay, pools: Sequence[Sequence[float]]) -> Capacities:
    """Labels count places, and weight unless no full truck could be too heavy."""
    weighs = bay.places * max(pool[-1] for pool in pools[1:]) > bay.max_weight
    uses = np.array([[sum(pool)] * weighs for pool in pools], dtype=float)
    limits = np.array([bay.max_weight + bay.slack] * weighs, dtype=float)
    units = np.array([len(pool) for pool in pools], dtype=np.int64)
    return Capacities(units, bay.places, uses, limits, screen_data(bay, pools))


@dataclass(frozen=True)
class _Loads:
    """Decides whether a route's orders stand on its truck."""

    orders: Orders
    name = TruckSearch.name

    def __call__(self, tour: Tour, deadline: Deadline) -> Verdict:
        return TruckSearch(self.orders.bays[tour.truck])(Load(_cargo(self.orders, tour)), deadline)


def _cargo(orders: Orders, tour: Tour) -> Cargo:
    return tuple(orders.pools[stop] for stop in tour.stops)
