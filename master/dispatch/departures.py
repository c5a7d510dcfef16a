"""Which bodies can leave on which days, and with which orders."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from master.dispatch.line import Body, Line


class Departure(NamedTuple):
    day: int
    body: Body


class Offer(NamedTuple):
    """The pools' sizes on the day, and the orders that they could take, the largest first."""

    pools: dict[int, int]
    orders: list[int]


def _offers(line: Line) -> Iterator[tuple[Departure, Offer]]:
    ready = defaultdict(list)
    for order in reversed(line.by_size(line.orders)):
        for day in line.windows[order]:
            ready[day].append(order)
    for day in sorted(ready):
        sizes: dict[Body, dict[int, int]] = defaultdict(dict)
        for position, pool in enumerate(line.pools):
            if size := pool.size_on(day):
                sizes[pool.body][position] = size
        for body, pools in sizes.items():
            if orders := [order for order in ready[day] if any(order in line.pools[pool].takes for pool in pools)]:
                yield Departure(day, body), Offer(pools, orders)


def offers(line: Line, size: Callable[[Departure, Offer], int], most: int) -> dict[Departure, Offer] | None:
    """By day. None if their sizes in a model add up to more than `most`."""
    found = {}
    for departure, offer in _offers(line):
        if (most := most - size(departure, offer)) < 0:
            return None
        found[departure] = offer
    return found


def hold_size(line: Line, offer: Offer) -> int:
    """About as many variables and rows as one hold brings."""
    return len(offer.pools) + sum([1 + 2 * len(line.groups_of[order]) for order in offer.orders])
