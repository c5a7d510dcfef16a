"""The bound and the packing heuristic with which the methods begin."""

import math
from collections.abc import Iterator
from itertools import permutations

import decomp
from decomp.problems.boxes.walls import WallBuilder, wall_builder
from decomp.problems.timed_loading.instance import Instance


def start(instance: Instance, run: decomp.Run) -> WallBuilder | None:
    """Prove that no box leaves before it arrives, and find a way of building walls that the fleet suffices for."""
    dock, hold = instance.dock, instance.dock.hold
    needed = 0
    if dock.kinds:
        by_size = (-(-count // most) for count, most in zip(dock.supply, hold.capacities, strict=True))
        needed = max(-(-hold.volume(dock.supply) // math.prod(hold.room)), *by_size)
    if needed > instance.fleet:
        run.note(f"the boxes need at least {needed} containers, and rules.fleet is {instance.fleet}")
        run.prove(math.inf)
        return None
    on_arrival = sum(period * hold.volume(counts) for period, counts in dock.shipments.items())
    run.prove(instance.container_cost * needed + on_arrival * dock.unit_volume)
    return fitting_builder(instance)


def fitting_builder(instance: Instance) -> WallBuilder | None:
    """The first way of building walls that gets all boxes into the fleet."""
    supply = instance.dock.supply
    return next((way for way in _builders(instance) if len(list(way.fill_all(supply))) <= instance.fleet), None)


def _builders(instance: Instance) -> Iterator[WallBuilder]:
    for by_volume in (False, True):
        for x, y, z in permutations(range(3)):
            yield wall_builder(instance.dock.hold, (x, y, z), by_volume)
