"""Clarke-Wright savings. A demand is split only where it fills whole trucks.

If the merged routes take too many trucks, more demands are split. Failing that, annealing repairs them.
"""

import math
from functools import partial

from decomp import Run
from decomp.problems.split_routing.instance import Instance
from master.notes import note_heuristic
from master.routing.roads import drivable, repair
from master.routing.savings import merge_by_savings
from master.split_routing.annealing import annealed
from master.split_routing.deliveries import plan_of
from subproblems.delivery_flow import Delivery


def solve(instance: Instance, run: Run) -> None:
    start(instance, run)
    note_heuristic(run, "savings")


def start(instance: Instance, run: Run) -> None:
    def join(first: Delivery, second: Delivery) -> Delivery | None:
        amounts = first.amounts + second.amounts
        return Delivery(first.stops + second.stops, amounts) if sum(amounts) <= instance.capacity else None

    full, rests = [], []
    for node, demand in enumerate(instance.demands[1:], 1):
        loads = max(0, (demand - 1) // instance.capacity)
        full += [Delivery((node,), (instance.capacity,))] * loads
        rests.append(Delivery((node,), (demand - loads * instance.capacity,)))

    def offer(deliveries: list[Delivery]) -> bool:
        if possible := drivable(instance.distances, [route.stops for route in deliveries], instance.vehicles):
            run.offer(plan_of(deliveries))
        return possible

    offer(full + rests)
    merged = full + merge_by_savings(instance.distances, rests, join, run.deadline)
    if instance.vehicles is not None and instance.vehicles * instance.capacity < sum(instance.demands):
        run.prove(math.inf)
    elif not offer(merged) and not run.done:
        if instance.rules.split_delivery and len(merged) > (instance.vehicles or math.inf):
            merged = _filled(instance, merged)
        if not offer(merged):
            repair(run, len(rests), partial(annealed, instance, plan_of(merged)))


def _filled(instance: Instance, routes: list[Delivery]) -> list[Delivery]:
    """The fewest trucks: each is filled along the routes, and the next goes on where it ends."""
    loads: list[dict[int, int]] = [{}]
    room = instance.capacity
    for stop in dict.fromkeys(stop for route in routes for stop in route.stops):
        left = instance.demands[stop]
        while left > room:
            loads[-1] |= {stop: room} if room else {}
            loads.append({})
            left, room = left - room, instance.capacity
        loads[-1][stop], room = left, room - left
    return [Delivery(tuple(load), tuple(load.values())) for load in loads]
