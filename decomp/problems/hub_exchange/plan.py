"""A plan of hub exchange, and the figures that go with it."""

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Annotated, Any

from pydantic import ConfigDict, Field

from decomp.files.schema import Record
from decomp.problems.hub_exchange.instance import Instance

Index = Annotated[int, Field(ge=-(10**9), le=10**9)]


class Exchange(Record):
    model_config = ConfigDict(populate_by_name=True)

    period: Index
    origin: str = Field(validation_alias="from", serialization_alias="from")
    to: str
    goods: dict[str, float]


class Route(Record):
    """`amounts` is what each stop gets. It is needed only without collaboration, where suppliers share a product.

    By default a stop gets its demand; without collaboration, its demand of the products that the supplier stocks.
    """

    period: Index
    supplier: str
    stops: tuple[str, ...]
    amounts: tuple[dict[str, float], ...] | None = None


class Plan(Record):
    hub: str | None = None
    exchanges: tuple[Exchange, ...] = ()
    routes: tuple[Route, ...]


def drops(instance: Instance, route: Route) -> list[dict[str, float]]:
    """What each stop gets."""
    if route.amounts is not None:
        return list(route.amounts)
    stock, demands = instance.suppliers[route.supplier].stock, (instance.consumers[stop].demand for stop in route.stops)
    return [{p: n for p, n in demand.items() if instance.rules.collaborate or stock.get(p)} for demand in demands]


def route_load(instance: Instance, route: Route) -> float:
    return sum(sum(goods.values()) for goods in drops(instance, route))


def route_length(instance: Instance, route: Route) -> float:
    depot = instance.suppliers[route.supplier].place
    return sum(math.dist(*leg) for leg in pairwise([depot, *(instance.consumers[s].place for s in route.stops), depot]))


def exchange_length(instance: Instance, exchange: Exchange) -> float:
    return math.dist(instance.suppliers[exchange.origin].place, instance.suppliers[exchange.to].place)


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
        "exchange_distance": sum(exchange_length(instance, exchange) for exchange in plan.exchanges),
        "routing_distance": sum(route_length(instance, route) for route in plan.routes),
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
    yield f"distance   {figures['exchange_distance']:.1f} in exchanges, {figures['routing_distance']:.1f} in tours\n"
    for period in range(1, len(instance.periods) + 1):
        for exchange in (exchange for exchange in plan.exchanges if exchange.period == period):
            goods = ", ".join(f"{amount:g} {product}" for product, amount in exchange.goods.items())
            yield f"period {period}: {exchange.origin} sends {exchange.to} {goods}"
        for route in (route for route in plan.routes if route.period == period):
            tour = " > ".join([route.supplier, *route.stops, route.supplier])
            yield f"period {period}: {tour} (load {route_load(instance, route):g})"
