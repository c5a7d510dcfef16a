"""Clarke-Wright savings. A demand is split only where it fills whole trucks.

If the merged routes take too many trucks, more demands are split. Failing that, annealing repairs them.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from decomp import Deadline, Run
from decomp.problems.split_routing.instance import Instance
from decomp.problems.split_routing.plan import Plan
from master.notes import note_heuristic
from master.routing.causes import Causes, Demand
from master.routing.roads import Shortage, repair
from master.routing.savings import merge_by_savings
from master.split_routing.annealing import annealed
from master.split_routing.deliveries import network_of, plan_of
from subproblems.delivery_flow import Delivery
from subproblems.network import Network


def solve(instance: Instance, run: Run) -> None:
    with started(instance, network_of(instance), run):
        note_heuristic(run, "savings")


@contextmanager
def started(instance: Instance, network: Network, run: Run) -> Iterator[None]:
    """Offer the savings plan to a method. If that ends without any plan, say what is known of the cause."""
    names = [f"customer {node}" for node in range(len(instance.demands))]
    demand = Demand("units", instance.demands, [instance.capacity])
    causes = Causes(network, names, [demand], instance.rules.split_delivery, "{:.10g}".format)
    shortage = {} if causes.refute(run) else start(instance, network, run)
    yield
    causes.explain(run, shortage)


def start(instance: Instance, network: Network, run: Run) -> Shortage:
    """Without a plan, it returns the trucks that one would need."""

    def join(first: Delivery, second: Delivery) -> Delivery | None:
        joined = Delivery(first.stops + second.stops, first.amounts + second.amounts)
        return joined if sum(joined.amounts) <= instance.capacity and network.in_time(joined.stops) else None

    full, rests = [], []
    for node, demand in enumerate(instance.demands[1:], 1):
        loads = max(0, (demand - 1) // instance.capacity)
        full += [Delivery((node,), (instance.capacity,))] * loads
        rests.append(Delivery((node,), (demand - loads * instance.capacity,)))

    def drivable(deliveries: list[Delivery]) -> bool:
        return all(network.drivable(route.stops) for route in deliveries)

    def offer(deliveries: list[Delivery]) -> bool:
        if possible := drivable(deliveries) and not network.shortage([0] * len(deliveries)):
            run.offer(plan_of(deliveries))
        return possible

    offer(full + rests)
    merged = full + merge_by_savings(network.least_costs, rests, join, run.deadline)
    if offer(merged) or run.done:
        return {}
    shortage = network.shortage([0] * len(merged)) if drivable(merged) else {}
    if instance.rules.split_delivery and len(merged) > (instance.vehicles or math.inf) and network.timing is None:
        merged = _filled(instance, merged)

    def plans(steps: int, seed: int, deadline: Deadline) -> Iterator[tuple[Plan, Shortage]]:
        for plan in annealed(instance, network, plan_of(merged), steps, seed, deadline):
            yield plan, network.shortage([0] * len(plan.routes))

    return {} if offer(merged) else repair(run, len(rests), shortage, plans)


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
