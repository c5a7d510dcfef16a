"""What a result's file and its summary say of a plan."""

from collections.abc import Iterator
from typing import Any

from decomp.problems.distances import tour_length
from decomp.problems.route_map import split_routes
from decomp.problems.split_routing.instance import Instance
from decomp.problems.split_routing.plan import Plan


def describe(instance: Instance, plan: Plan) -> dict[str, Any]:
    return {
        "routes": [r.model_dump() | {"distance": tour_length(instance.distances, r.stops)} for r in plan.routes],
        "split_share": split_routes([route.stops for route in plan.routes]) / max(1, len(plan.routes)),
    }


def summarise(instance: Instance, plan: Plan) -> Iterator[str]:
    split = split_routes([route.stops for route in plan.routes])
    yield f"trucks     {len(plan.routes)}, {split} of them with a split delivery\n"
    for number, route in enumerate(plan.routes, 1):
        stops = (f"{stop} ({amount:.10g})" for stop, amount in zip(route.stops, route.amounts, strict=True))
        yield f"truck {number}: {' > '.join(stops)}"
