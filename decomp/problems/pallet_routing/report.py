"""What a result's file and its summary say of a plan."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from decomp.problems.pallet_routing.instance import Instance
from decomp.problems.pallet_routing.plan import Plan, route_figures
from decomp.problems.route_map import split_routes


def describe(instance: Instance, plan: Plan) -> dict[str, Any]:
    return {
        "routes": [route_figures(instance, route) | route.model_dump() for route in plan.routes],
        "split_share": split_routes([route.stops for route in plan.routes]) / max(1, len(plan.routes)),
    }


def summarise(instance: Instance, plan: Plan) -> Iterator[str]:
    split = split_routes([route.stops for route in plan.routes])
    yield f"trucks     {len(plan.routes)}, {split} of them with a split delivery"
    if instance.rules.dense:
        yield "loading    dense, from the front wall"
    for number, route in enumerate(plan.routes, 1):
        figures, counts = route_figures(instance, route), Counter(item.customer for item in route.pallets)
        yield f"\ntruck {number}: " + " > ".join(f"{stop} ({counts[stop]})" for stop in route.stops)
        yield (
            f"  distance {round(figures['distance'], 1):.10g}, {len(route.pallets)} pallets, {figures['weight']:.0f} kg"
            f" (front axle {figures['front_axle_load']:.0f}, rear axle {figures['rear_axle_load']:.0f})"
        )
