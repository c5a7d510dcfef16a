"""Clarke-Wright savings. A demand is split only where it fills whole trucks.

If the merged routes use a missing road or too many trucks, annealing repairs them.
"""

import math
from collections.abc import Iterable

from decomp import Run
from decomp.problems.split_routing.instance import Instance
from decomp.problems.split_routing.plan import Plan, Route
from master.notes import note_heuristic
from master.routing.annealing import REPAIR_STEPS
from master.routing.roads import drivable
from master.routing.savings import merge_by_savings
from master.split_routing.annealing import annealed
from subproblems.delivery_flow import Delivery


def plan_of(deliveries: Iterable[Delivery]) -> Plan:
    return Plan(routes=tuple(Route(stops=stops, amounts=amounts) for stops, amounts in sorted(deliveries)))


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
        steps, deadline = REPAIR_STEPS * len(rests), run.deadline.within(0.3 * run.deadline.remaining)
        if repaired := next(annealed(instance, plan_of(merged), steps, run.seed, deadline), None):
            run.offer(repaired)
