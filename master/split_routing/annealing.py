"""Anneals the routes of split routing."""

from collections.abc import Iterator

from decomp import Deadline
from decomp.problems.split_routing.instance import Instance
from decomp.problems.split_routing.plan import Plan
from master.routing.annealing import Capacity, Haul, anneal
from master.split_routing.deliveries import plan_of
from subproblems.delivery_flow import Delivery
from subproblems.network import Network


def annealed(
    instance: Instance, network: Network, plan: Plan, steps: int, seed: int, deadline: Deadline
) -> Iterator[Plan]:
    """Ever shorter plans. The first may be longer than `plan`, if that breaks a rule."""
    splitting = instance.rules.split_delivery
    start = [
        Haul(route.stops, tuple(_pieces(amount) if splitting else (amount,) for amount in route.amounts))
        for route in plan.routes
        if route.stops
    ]
    for hauls in anneal(network, [Capacity(instance.capacity)], splitting, start, steps, seed, deadline):
        yield plan_of(Delivery(haul.stops, tuple(round(sum(pieces)) for pieces in haul.cargo)) for haul in hauls)


def _pieces(amount: float) -> tuple[float, ...]:
    """Powers of two and a rest, of which some add up to any smaller amount."""
    pieces: list[float] = []
    while amount > 2 ** len(pieces):
        amount -= 2 ** len(pieces)
        pieces.append(2 ** len(pieces))
    return (*pieces, amount)
