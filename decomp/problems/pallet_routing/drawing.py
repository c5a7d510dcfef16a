"""Draws the routes, and each truck's floor from above."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from decomp.problems.pallet_routing.instance import Instance
from decomp.problems.pallet_routing.plan import Plan, Route, placed, route_figures
from decomp.problems.pictures import box, pastel, shortened
from decomp.problems.route_map import draw_routes, route_colour, sketched_places

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_FLOORS = 128
DETAILED = 8
"""Up to this many trucks, each pallet shows its stop and its weight."""


def draw(instance: Instance, plan: Plan, figure: Figure) -> None:
    count = min(len(plan.routes), MAX_FLOORS)
    across = max(1, math.ceil(math.sqrt(count / DETAILED)))
    down = max(1, math.ceil(count / across))
    height = max(5.5, 1.0 + down * (1.75 if across == 1 else 0.55))
    figure.set_size_inches(15, height)
    distance = sum(route_figures(instance, route)["distance"] for route in plan.routes)
    title = f"{shortened(instance.name, 60)}: distance {round(distance, 1):.10g}, trucks: {len(plan.routes)}"
    title += ", dense loading" if instance.rules.dense else ""
    title += f" (the first {count} floors are shown)" if count < len(plan.routes) else ""
    figure.text(0.015, 1 - 0.35 / height, title, fontsize=14, weight="bold")
    top = 1 - 0.55 / height
    draw_routes(
        figure.add_axes((0.01, 0.02, 0.42, top - 0.02)),
        instance.places or sketched_places(instance.distances),
        [instance.depot, *(instance.names.get(name, name) for name in instance.nodes)],
        [[instance.nodes[stop] for stop in route.stops] for route in plan.routes],
        [pastel(node) for node in instance.nodes.values()],
    )
    floors = figure.add_axes((0.45, 0.02, 0.54, top - 0.02))
    floors.set(xlim=(0, across * 1.1), ylim=(max(down, 3) * 2.0, 0))
    floors.set_axis_off()
    for index, route in enumerate(plan.routes[:count]):
        _floor(floors, instance, route, index, (index // down * 1.1 + 0.04, index % down * 2.0 + 0.5), across == 1)


def _floor(
    axes: Axes, instance: Instance, route: Route, index: int, corner: tuple[float, float], detailed: bool
) -> None:
    """The floor is the unit square from `corner`, with the cabin on the left."""
    from matplotlib.collections import PolyCollection

    (left, top), truck, figures = corner, instance.truck, route_figures(instance, route)
    pitch, colour = instance.pallet.width / truck.length, route_colour(index)
    cells = [(left + item.column * pitch, top + item.row / 2) for item in route.pallets]
    shapes = [
        box(left - 0.035, top + 0.1, 0.03, 0.8),
        box(left, top, 1, 1),
        *(box(*cell, pitch, 0.5) for cell in cells),
    ]
    fills = [colour, "#f4f4f4", *(pastel(instance.nodes[item.customer]) for item in route.pallets)]
    axes.add_collection(PolyCollection(shapes, facecolors=fills, edgecolors="#444444", linewidths=0.6), autolim=False)
    heading = f"Truck {index + 1}: {figures['weight']:,.0f} kg"
    if not detailed:
        axes.text(left, top - 0.12, heading, fontsize=7)
        return
    heading += f" of {truck.max_weight:,.0f}, distance {round(figures['distance'], 1):.10g}"
    axes.text(left, top - 0.3, heading, fontsize=10, weight="bold", color=colour)
    names = [instance.names.get(stop, stop) for stop in route.stops]
    stops = "   ".join(f"({number}) {shortened(name, 16)}" for number, name in enumerate(names, 1))
    axes.text(left, top - 0.1, shortened(stops, 120), fontsize=8)
    for item, (x, y) in zip(route.pallets, cells, strict=True):
        text = f"({route.stops.index(item.customer) + 1})\n{placed(instance, item).weight:.0f}"
        axes.text(x + pitch / 2, y + 0.25, text, ha="center", va="center", fontsize=min(8, 130 * pitch))
    for name, axle, side in (("front", truck.front_axle, "left"), ("rear", truck.rear_axle, "right")):
        x = left + min(max(axle.position / truck.length, -0.03), 1.03)
        axes.plot(x, top + 1.08, marker="^", color="#444444", markersize=7)
        text = f"{name} axle {figures[f'{name}_axle_load']:,.0f} of {axle.max_load:,.0f} kg"
        axes.text(x + (0.015 if side == "left" else -0.015), top + 1.12, text, ha=side, va="center", fontsize=8)
    axes.text(left + 1.01, top + 0.5, "door", rotation=90, va="center", fontsize=8, color="#666666")
