"""Draws the routes. Customers with a split delivery are filled."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from decomp.problems.distances import tour_length
from decomp.problems.pictures import shortened
from decomp.problems.route_map import draw_routes, sketched_places
from decomp.problems.split_routing.instance import Instance
from decomp.problems.split_routing.plan import Plan

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(instance: Instance, plan: Plan, figure: Figure) -> None:
    routes, customers = [route.stops for route in plan.routes], range(1, len(instance.demands))
    visits = Counter(stop for stops in routes for stop in stops)
    distance = sum(tour_length(instance.distances, stops) for stops in routes)
    figure.set_size_inches(9, 8)
    title = f"{shortened(instance.name, 50)}: distance {distance:.10g}, trucks: {len(routes)}"
    figure.text(0.02, 0.96, title, fontsize=14, weight="bold")
    figure.text(0.02, 0.93, "Yellow customers are served by several trucks." * (max(visits.values(), default=0) > 1))
    draw_routes(
        figure.add_axes((0.02, 0.02, 0.96, 0.9)),
        instance.places or sketched_places(instance.distances),
        ["depot", *map(str, customers)],
        routes,
        ["gold" if visits[node] > 1 else "white" for node in customers],
    )
