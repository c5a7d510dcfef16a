"""A plan as data, as text and as a picture."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any

from decomp.problems.boxes.drawing import draw_containers, draw_legend
from decomp.problems.boxes.stowage import volume_of
from decomp.problems.pictures import counted, shortened
from decomp.problems.timed_loading.instance import Instance
from decomp.problems.timed_loading.plan import Container, Plan

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def describe(instance: Instance, plan: Plan) -> dict[str, Any]:
    data = plan.model_dump()
    for entry, container in zip(data["containers"], plan.containers, strict=True):
        entry |= {"volume": volume_of(instance.dock, container.boxes), "fill": _fill(instance, container)}
    dispatch = math.fsum(entry["period"] * entry["volume"] for entry in data["containers"])
    costs = {"containers": instance.container_cost * len(plan.containers), "dispatch": dispatch}
    return data | {"fleet": instance.fleet, "costs": costs}


def summarise(instance: Instance, plan: Plan) -> Iterator[str]:
    yield f"{counted(len(plan.containers), 'container')} of a fleet of {instance.fleet}"
    for period, group in groupby(plan.containers, key=lambda container: container.period):
        fills = [f"{_fill(instance, container):.0%}" for container in group]
        shown = ", ".join(fills[:12]) + (", ..." if len(fills) > 12 else "")
        yield f"period {period}: {counted(len(fills), 'container')}, filled to {shown}"
    if plan.left_out:
        yield f"left out, as they fit no container: boxes {', '.join(map(str, plan.left_out))}"


def draw(instance: Instance, plan: Plan, figure: Figure) -> None:
    loads = [
        (f"period {container.period}, {_fill(instance, container):.0%} full", container.boxes)
        for container in plan.containers
    ]
    columns = max(1, min(len(loads), math.ceil(math.sqrt(1.6 * len(loads)))))
    cell = max(1.2, min(3.0, 16 / columns)) if columns <= 30 else 36 / columns
    figure.set_size_inches(max(7.0, cell * columns), 1.13 * cell * max(1, math.ceil(len(loads) / columns)) + 1.1)
    figure.set_layout_engine("constrained")
    draw_containers(figure.add_subplot(), instance.dock, loads, columns)
    draw_legend(figure, instance.dock)
    figure.suptitle(f"{shortened(instance.name, 60)}: {counted(len(loads), 'container')}")


def _fill(instance: Instance, container: Container) -> float:
    return volume_of(instance.dock, container.boxes) / math.prod(instance.dock.container)
