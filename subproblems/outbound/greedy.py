"""The first checker: a greedy loading, which is proven best where it meets the volume bound."""

import math
from collections.abc import Sequence

import decomp
from decomp import Deadline, Verdict
from subproblems.outbound.task import Box, Outbound, Trip, least_cost


@decomp.heuristic
def latest_first(task: Outbound, deadline: Deadline) -> Verdict:
    """The latest box calls a truck, which takes every other that fits. The type with the least cost per volume goes."""
    gate, lanes = task.gate, task.lanes()
    bound = sum(least_cost(lane, lane.boxes, gate.fleet) for lane in lanes)
    if math.isinf(bound):
        return Verdict.unknown()
    left = {truck: math.inf if truck.limit is None else truck.limit for truck in gate.fleet}
    cost, trips = 0.0, []
    for lane in lanes:
        waiting = lane.boxes
        while waiting:
            deadline.check()
            offers = []
            for truck in gate.fleet:
                if left[truck] and waiting[0].size <= truck.capacity:
                    load, rest = _first_fit(waiting, truck.capacity)
                    price = lane.price(truck, load[0].ready)
                    offers.append((price / (sum(box.size for box in load) or 1), truck.capacity, truck, load, rest))
            if not offers:
                return Verdict.unknown(bound=bound)
            _, _, truck, load, waiting = min(offers)
            left[truck] -= 1
            cost += lane.price(truck, load[0].ready)
            trips.append(Trip(gate.dock, truck.id, lane.consumer, load))
    return Verdict.costs(cost, tuple(trips), bound=bound)


def _first_fit(boxes: Sequence[Box], room: int) -> tuple[tuple[Box, ...], tuple[Box, ...]]:
    """The boxes that go, and those that stay."""
    load, rest = [], []
    for box in boxes:
        if box.size <= room:
            room -= box.size
            load.append(box)
        else:
            rest.append(box)
    return tuple(load), tuple(rest)
