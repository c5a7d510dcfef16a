"""What a result's file and its summary say of a plan."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from decomp.problems.hub_exchange.instance import Instance
from decomp.problems.hub_exchange.plan import Plan, exchange_length, route_length, route_load


def hub_peak_stock(instance: Instance, plan: Plan) -> float | None:
    """The most that the hub holds, at the start or at the end of a period."""
    if plan.hub is None:
        return None
    changes = [sum(instance.suppliers[plan.hub].stock.values()), *(0.0 for _ in instance.periods)]
    for exchange in plan.exchanges:
        changes[exchange.period] += sum(exchange.goods.values()) * (1 if exchange.to == plan.hub else -1)
    for route in plan.routes:
        changes[route.period] -= route_load(instance, route) * (route.supplier == plan.hub)
    return round(max(accumulate(changes)), 9)


def describe(instance: Instance, plan: Plan) -> dict[str, Any]:
    return {
        "hub": plan.hub,
        "hub_peak_stock": hub_peak_stock(instance, plan),
        "costs": {
            "exchanges": sum(exchange_length(instance, exchange) for exchange in plan.exchanges),
            "tours": sum(route_length(instance, route) for route in plan.routes),
        },
        "exchanges": [exchange.model_dump(by_alias=True) for exchange in plan.exchanges],
        "routes": [
            route.model_dump(exclude_none=True)
            | {"distance": route_length(instance, route), "load": route_load(instance, route)}
            for route in plan.routes
        ],
    }


def summarise(instance: Instance, plan: Plan) -> Iterator[str]:
    figures = describe(instance, plan)
    if plan.hub is not None:
        yield f"hub        {plan.hub}, with a peak stock of {figures['hub_peak_stock']:g}"
    yield f"distance   {figures['costs']['exchanges']:.1f} in exchanges, {figures['costs']['tours']:.1f} in tours\n"
    for period in range(1, len(instance.periods) + 1):
        for exchange in (exchange for exchange in plan.exchanges if exchange.period == period):
            goods = ", ".join(f"{amount:g} {product}" for product, amount in exchange.goods.items())
            yield f"period {period}: {exchange.origin} sends {exchange.to} {goods}"
        for route in (route for route in plan.routes if route.period == period):
            tour = " > ".join([route.supplier, *route.stops, route.supplier])
            yield f"period {period}: {tour} (load {route_load(instance, route):g})"
