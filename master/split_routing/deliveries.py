"""Translates between an instance with its plans, and the network and the checker's deliveries."""

import math
from collections.abc import Iterable

from decomp.problems.split_routing.instance import Instance
from decomp.problems.split_routing.plan import Plan, Route
from subproblems.delivery_flow import Delivery
from subproblems.network import Network, VehicleType


def network_of(instance: Instance) -> Network:
    count = math.inf if instance.vehicles is None else instance.vehicles
    return Network(instance.distances, instance.timing, [VehicleType(count=count)])


def plan_of(deliveries: Iterable[Delivery]) -> Plan:
    return Plan(routes=tuple(Route(stops=stops, amounts=amounts) for stops, amounts in sorted(deliveries)))
