"""What a result's file and its summary say of a plan."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from decomp.problems.pallet_routing.instance import Instance
from decomp.problems.pallet_routing.plan import Plan, Route, route_figures
from decomp.problems.route_map import counted, split_routes
from decomp.problems.truck import column_count


def introduce(instance: Instance) -> list[tuple[str, str]]:
    """What was understood, for its owner to compare with the order."""
    weights, truck = [weight for pallets in instance.weights for weight in pallets], instance.truck
    orders = (
        f"{counted(len(instance.customers), 'customer')}, {counted(len(weights), 'pallet')}, {sum(weights):,.0f} kg"
    )
    orders += f" ({min(weights):,.0f} to {max(weights):,.0f} kg a pallet)" if weights else ""
    places = 2 * column_count(truck, instance.pallet)
    axles = f"front axle {truck.front_axle.max_load:,.0f}, rear axle {truck.rear_axle.max_load:,.0f}"
    vehicle = f"{places} pallet places, {truck.length:,.0f} mm long, {truck.max_weight:,.0f} kg ({axles})"
    return [("orders", orders), ("depot", instance.depot), ("truck", vehicle)]


def describe(instance: Instance, plan: Plan) -> dict[str, Any]:
    return {
        "routes": [_described(instance, route) for route in plan.routes],
        "split_share": split_routes([route.stops for route in plan.routes]) / max(1, len(plan.routes)),
    }


def _described(instance: Instance, route: Route) -> dict[str, Any]:
    names = {"names": [instance.names.get(stop, stop) for stop in route.stops]} if instance.names else {}
    return route_figures(instance, route) | names | route.model_dump(exclude_none=True)


def summarise(instance: Instance, plan: Plan) -> Iterator[str]:
    split = split_routes([route.stops for route in plan.routes])
    yield f"trucks     {len(plan.routes)}, {split} of them with a split delivery"
    if instance.rules.dense:
        yield "loading    dense, from the front wall"
    for number, route in enumerate(plan.routes, 1):
        figures, counts = route_figures(instance, route), Counter(item.customer for item in route.pallets)
        stops = (f"{stop} {instance.names.get(stop, '')}".strip() + f" ({counts[stop]})" for stop in route.stops)
        yield f"\ntruck {number}: {' > '.join(stops)}"
        yield (
            f"  distance {round(figures['distance'], 1):.10g}, {len(route.pallets)} pallets, {figures['weight']:.0f} kg"
            f" (front axle {figures['front_axle_load']:.0f}, rear axle {figures['rear_axle_load']:.0f})"
        )
