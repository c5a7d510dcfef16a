"""A plan of pallet routing, and the figures that go with it."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from decomp.files.schema import Record
from decomp.problems.distances import tour_length
from decomp.problems.pallet_routing.instance import Instance
from decomp.problems.route_map import split_routes
from decomp.problems.truck import Placed, axle_loads

Index = Annotated[int, Field(ge=-(10**9), le=10**9)]


class Position(Record):
    customer: str
    pallet: Index
    row: Index
    column: Index


class Route(Record):
    stops: tuple[str, ...]
    pallets: tuple[Position, ...]


class Plan(Record):
    routes: tuple[Route, ...]


def placed(instance: Instance, item: Position) -> Placed:
    return Placed(instance.weights[instance.nodes[item.customer]][item.pallet], item.row, item.column)


def route_figures(instance: Instance, route: Route) -> dict[str, float]:
    load = [placed(instance, item) for item in route.pallets]
    front, rear = axle_loads(instance.truck, instance.pallet, load)
    return {
        "distance": tour_length(instance.distances, [instance.nodes[stop] for stop in route.stops]),
        "weight": sum(item.weight for item in load),
        "front_axle_load": round(front, 6),
        "rear_axle_load": round(rear, 6),
    }


def describe(instance: Instance, plan: Plan) -> dict[str, Any]:
    return {
        "routes": [route_figures(instance, route) | route.model_dump() for route in plan.routes],
        "split_share": split_routes([route.stops for route in plan.routes]) / max(1, len(plan.routes)),
    }


def summarise(instance: Instance, plan: Plan) -> Iterator[str]:
    split = split_routes([route.stops for route in plan.routes])
    yield f"trucks     {len(plan.routes)}, {split} of them with a split delivery"
    for number, route in enumerate(plan.routes, 1):
        figures, counts = route_figures(instance, route), Counter(item.customer for item in route.pallets)
        yield f"\ntruck {number}: " + " > ".join(f"{stop} ({counts[stop]})" for stop in route.stops)
        yield (
            f"  distance {round(figures['distance'], 1):.10g}, {len(route.pallets)} pallets, {figures['weight']:.0f} kg"
            f" (front axle {figures['front_axle_load']:.0f}, rear axle {figures['rear_axle_load']:.0f})"
        )
