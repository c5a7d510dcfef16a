"""What a result's file and its summary say of a plan."""

from collections.abc import Iterator
from typing import Any

from decomp.problems.layer_loading.instance import Instance
from decomp.problems.layer_loading.plan import (
    Plan,
    load_figures,
    m2,
    tallest,
    trucks_by_day,
)


def describe(instance: Instance, plan: Plan) -> dict[str, Any]:
    return {
        "pallet_count": plan.pallet_count,
        "m2": round(m2(instance, plan), 6),
        "tallest_pallet": tallest(instance, plan),
        "trucks_by_day": {str(day): trucks for day, trucks in trucks_by_day(instance, plan).items()},
        "trucks": [load_figures(instance, load) | load.model_dump() for load in plan.trucks],
    }


def summarise(instance: Instance, plan: Plan) -> Iterator[str]:
    yield f"pallets    {plan.pallet_count}, the tallest {tallest(instance, plan):g} mm"
    yield f"M2         {m2(instance, plan):.1f}% of pallets are held on fewer than three sides"
    if instance.rules.days != "any":
        yield "trucks     " + ", ".join(f"{n} by day {day}" for day, n in trucks_by_day(instance, plan).items()) + "\n"
    for number, load in enumerate(plan.trucks, 1):
        figures = load_figures(instance, load)
        days = f", for day {' and '.join(map(str, figures['days']))}" if instance.rules.days != "any" else ""
        yield (
            f"truck {number}: {len(load.pallets)} pallets, {figures['weight']:.0f} kg"
            f" (front axle {figures['front_axle_load']:.0f}, rear axle {figures['rear_axle_load']:.0f}){days}"
        )
