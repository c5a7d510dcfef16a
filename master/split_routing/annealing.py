"""Anneals the routes of split routing."""

from collections.abc import Iterator

from decomp import Deadline
from decomp.problems.split_routing.instance import Instance
from decomp.problems.split_routing.plan import Plan
from master.routing.annealing import Cargoes, anneal
from master.split_routing.deliveries import plan_of
from subproblems.delivery_flow import Delivery


def annealed(instance: Instance, plan: Plan, steps: int, seed: int, deadline: Deadline) -> Iterator[Plan]:
    """Ever shorter plans. The first may be longer than `plan`, if that uses a missing road or too many trucks."""
    splitting = instance.rules.split_delivery
    start = [
        [(stop, _pieces(amount) if splitting else (amount,)) for stop, amount in zip(r.stops, r.amounts, strict=True)]
        for r in plan.routes
        if r.stops
    ]
    cargoes = Cargoes(instance.capacity, splitting, vehicles=instance.vehicles)
    for hauls in anneal(instance.distances, cargoes, start, steps, seed, deadline):
        amounts = ([(stop, round(sum(pieces))) for stop, pieces in haul] for haul in hauls)
        yield plan_of(Delivery(*zip(*route, strict=True)) for route in amounts)


def _pieces(amount: float) -> tuple[float, ...]:
    """Powers of two and a rest, of which some add up to any smaller amount."""
    pieces: list[float] = []
    while amount > 2 ** len(pieces):
        amount -= 2 ** len(pieces)
        pieces.append(2 ** len(pieces))
    return (*pieces, amount)
