"""Translates the checker's deliveries into a plan."""

from collections.abc import Iterable

from decomp.problems.split_routing.plan import Plan, Route
from subproblems.delivery_flow import Delivery


def plan_of(deliveries: Iterable[Delivery]) -> Plan:
    return Plan(routes=tuple(Route(stops=stops, amounts=amounts) for stops, amounts in sorted(deliveries)))
