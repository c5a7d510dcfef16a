"""Clarke-Wright savings. A demand is split only where it fills whole trucks."""

from collections.abc import Iterable

from decomp import Run
from decomp.problems.split_routing.instance import Instance
from decomp.problems.split_routing.plan import Plan, Route
from master.notes import note_heuristic
from master.routing.savings import merge_by_savings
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
    run.offer(plan_of(full + rests))
    run.offer(plan_of(full + merge_by_savings(instance.distances, rests, join, run.deadline)))
