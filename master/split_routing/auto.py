"""The routing master on edge counts, with a flow checker."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from decomp import Checker, Deadline, Run
from decomp.problems.split_routing.instance import Instance
from master.routing.annealing import Cargoes, anneal
from master.routing.branch_and_cut import Routing, branch_and_cut
from master.split_routing import savings
from subproblems.delivery_flow import Delivery
from subproblems.fleet_size import FleetSize


def solve(
    instance: Instance,
    run: Run,
    *,
    checkers: Sequence[Callable[[Sequence[int], int], Checker]],
    capacity_cuts: Any,
    cluster_cut: Any,
) -> None:
    savings.start(instance, run)
    routing = Routing(
        distances=instance.distances,
        max_visits=[max(1, demand) if instance.rules.split_delivery else 1 for demand in instance.demands],
        fleet=FleetSize([instance.demands], [instance.capacity]),
        checkers=[checker(instance.demands, instance.capacity) for checker in checkers],
        capacity_cuts=capacity_cuts,
        cluster_cut=cluster_cut,
        plan_of=savings.plan_of,
        routes_of=lambda plan: [route.stops for route in plan.routes if route.stops],
        improve=partial(_improve, instance, run),
    )
    branch_and_cut(routing, run)


def _improve(instance: Instance, run: Run, steps: int, seed: int, deadline: Deadline) -> None:
    splitting = instance.rules.split_delivery
    start = [
        [(stop, _pieces(amount) if splitting else (amount,)) for stop, amount in zip(r.stops, r.amounts, strict=True)]
        for r in run.plan.routes
    ]
    for hauls in anneal(instance.distances, Cargoes(instance.capacity, splitting), start, steps, seed, deadline):
        amounts = ([(stop, round(sum(pieces))) for stop, pieces in haul] for haul in hauls)
        run.offer(savings.plan_of(Delivery(*zip(*route, strict=True)) for route in amounts))


def _pieces(amount: float) -> tuple[float, ...]:
    """Powers of two and a rest, of which some add up to any smaller amount."""
    pieces: list[float] = []
    while amount > 2 ** len(pieces):
        amount -= 2 ** len(pieces)
        pieces.append(2 ** len(pieces))
    return (*pieces, amount)
