"""Deck fill by route: a row for each truck, with its decks end to end, coloured by how urgent the cargo is."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from decomp.problems.late_delivery.instance import MAX_DECKS, Instance
from decomp.problems.late_delivery.plan import Plan
from decomp.problems.late_delivery.report import by_route, fill, left_behind
from decomp.problems.late_delivery.verification import served
from decomp.problems.pictures import shortened

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NO_CARGO: list[dict[str, int]] = [{}] * MAX_DECKS
URGENCIES = {"overdue already": "#c0392b", "will arrive late": "#f0a640", "on time": "#3b84b8"}


def draw(instance: Instance, plan: Plan, figure: Figure) -> None:
    from matplotlib.patches import Patch

    loads, urgencies = by_route(instance, plan), _urgencies(instance, plan)
    figure.set_size_inches(10, 2 + 0.32 * max(len(loads), 3))
    figure.set_layout_engine("constrained")
    axes = figure.add_subplot()
    longest = max((float(sum(instance.trucks[load.truck])) for load in loads), default=1)
    for row, load in enumerate(loads):
        left = 0.0
        for capacity, level in zip(instance.trucks[load.truck], itertools.chain(load.levels, NO_CARGO), strict=False):
            volumes = [0.0] * len(URGENCIES)
            for sku, units in level.items():
                for urgency in itertools.islice(urgencies[load.route, sku], units):
                    volumes[urgency] += float(instance.skus[sku].size)
            spans = list(zip(itertools.accumulate(volumes, initial=left), volumes, strict=False))
            axes.broken_barh(spans, (row - 0.35, 0.7), facecolors=list(URGENCIES.values()))
            axes.broken_barh([(left, float(capacity))], (row - 0.35, 0.7), facecolors="none", edgecolor="black")
            left += float(capacity)
        axes.annotate(f"{fill(instance, load):.0%}", (left, row), (5, 0), textcoords="offset points", va="center")
    names = [f"truck {shortened(load.truck)}" for load in loads]
    for row, load in enumerate(loads):
        if row == 0 or load.route != loads[row - 1].route:
            names[row] = f"route {shortened(load.route)}:   {names[row]}"
            axes.axhline(row - 0.5, color="#b0b0b0", linewidth=0.7)
    axes.set_yticks(range(len(loads)), names, parse_math=False)
    axes.set(xlim=(0, 1.08 * longest), ylim=(max(len(loads), 1) - 0.5, -0.5), xlabel="space, lower deck first")
    axes.spines[["top", "right"]].set_visible(False)
    key = [Patch(color=colour, label=label) for label, colour in URGENCIES.items()]
    key.append(Patch(facecolor="white", edgecolor="black", label="empty"))
    figure.legend(handles=key, loc="outside lower center", ncols=4, frameon=False)
    behind = sum(short.units for short in left_behind(instance, plan))
    totals = f"{len(loads)} of {len(instance.trucks)} trucks; overdue units left behind: {behind}"
    axes.set_title(f"{shortened(instance.name, 70)}\n{totals}", parse_math=False)


def _urgencies(instance: Instance, plan: Plan) -> dict[tuple[str, str], Iterator[int]]:
    """For each route and SKU, the urgency of one unit after another."""
    units: dict[tuple[str, str], list[int]] = defaultdict(list)
    for demand, count in served(instance, plan).items():
        units[demand.route, demand.sku] += [0 if demand.due < 0 else 1 if demand.lateness > 0 else 2] * count
    return defaultdict(lambda: iter(()), {key: iter(urgencies) for key, urgencies in units.items()})
