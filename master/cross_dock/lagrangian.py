"""The Lagrangian bound in which each lane chooses its own set of shipments.

A shipment pays each lane of its dock a reward, and a lane earns the rewards of the shipments that it takes. Where the
lanes take just the shipments of their docks, the rewards cancel. Each consumer is charged a rebate for each truck that
its volume needs, and each of its trucks is cheaper by that rebate, which never adds to a plan's cost. So for any
rewards, and any rebates from 0 up, no plan costs less than these charges and the best choice of each shipment and lane.
"""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from decomp.problems.cross_dock.instance import Instance
from master.cross_dock.network import Network
from master.cross_dock.subgradient_kernel import Data, Work, ascend, evaluate, penalise
from subproblems.outbound.pricing_kernel import Floats, Integers, Lanes, Table

Allowed = NDArray[np.bool_]
"""By shipment and dock, whether the shipment may still go there. Each shipment has at least one dock."""

ROOMS = 100
"""The most steps into which pricing divides a truck."""
ITERATIONS = 40
STEP = 0.8
"""The first step, as a share of the one that would reach the target if the bound were linear."""


class Lagrangian:
    """For docks with one truck type each. It ignores limits on their number.

    allowed: the docks that each shipment can go to; only the nearest, for a shipment without boxes.
    start: multipliers that charge each entry its volume's share of a truck.
    weight: for each shipment, an estimate of how much its dock matters to the bound.
    """

    def __init__(self, network: Network) -> None:
        self._data = data = _data(network)
        lanes, shape = data.lanes, data.inbound.shape
        self.allowed: Allowed = np.isfinite(data.inbound)
        empty = data.consumers == 0
        self.allowed[empty] = np.arange(shape[1]) == data.inbound[empty].argmin(axis=1)[:, None]
        loads = lanes.truckloads + lanes.remainder / np.repeat(lanes.capacity, np.diff(lanes.start))
        self.start = np.concatenate([loads * lanes.price, np.zeros_like(data.needed)])
        self.weight = np.bincount(lanes.shipment, np.sqrt(loads) * lanes.price, shape[0]) / self.allowed.sum(axis=1)
        cells = shape[0] + 1, lanes.capacity.max()
        self._work = Work(
            table=Table(np.zeros(cells[0], np.int64), np.zeros(cells)),
            reach=np.zeros(cells),
            trial=np.zeros_like(self.start),
            taken=np.zeros_like(self.start),
            average=np.zeros_like(self.start),
            direction=np.zeros_like(self.start),
            excess=np.zeros(shape),
            share=np.zeros(shape),
            rise=np.zeros((*shape, 2)),
        )

    def improve(self, allowed: Allowed, multipliers: Floats, target: float, step: float = STEP) -> float:
        """Move the multipliers, in place, towards a bound of `target`. Returns their bound."""
        return ascend(self._data, _state(allowed), multipliers, self._work, float(target), ITERATIONS, step)

    def bounds(self, allowed: Allowed, multipliers: Floats) -> Floats:
        """By shipment and dock, the multipliers' bound if the shipment goes there. It is inf where it may not."""
        state, work = _state(allowed), self._work
        bound = evaluate(self._data, state, multipliers, work)
        penalise(self._data, state, multipliers, work)
        without, within = work.rise[..., 0], work.rise[..., 1]
        elsewhere: Floats = without.sum(axis=1, keepdims=True) - without
        return bound + work.excess + within + elsewhere


def warm_up() -> None:
    """Compile the loops into numba's cache, so that no solve has to."""
    place = {"x": 0, "y": 0}
    shipment = {"id": "k", "supplier": "o", "unloading_time": 0, "sorting_time": 0}
    data = {
        "problem": "cross_dock",
        "name": "warm-up",
        "lateness_penalty": 1,
        "suppliers": [place | {"id": "o"}],
        "docks": [place | {"id": "f", "trucks": [{"capacity": 1, "loading_time": 0}]}],
        "consumers": [place | {"id": "d", "deadline": 0}],
        "shipments": [shipment | {"boxes": [{"consumer": "d", "volume": 1}]}],
    }
    relaxation = Lagrangian(Network(Instance.model_validate(data)))
    relaxation.improve(relaxation.allowed, relaxation.start, 0)
    relaxation.bounds(relaxation.allowed, relaxation.start)


def _state(allowed: Allowed) -> Integers:
    """ABSENT, FREE or PRESENT."""
    state: Integers = allowed * (1 + (allowed.sum(axis=1, keepdims=True) == 1))
    return state


def _data(network: Network) -> Data:
    """Volumes count in the boxes' common unit. If a truck holds too many, volumes round down and capacities up."""
    instance = network.instance
    unit = math.gcd(*(box.size for gate in network.lanes for box in gate.lanes[0].boxes)) or 1
    coarse = max(1, -(-max(gate.fleet[0].capacity // unit for gate in network.lanes) // ROOMS))
    heads, entries, prices, start = [], [], [], [0]
    demand: list[dict[int, int]] = [{} for _ in instance.consumers]
    largest = [1] * len(demand)
    for gate in network.lanes:
        (lane,), (truck,) = gate.lanes, gate.fleet
        capacity = max(1, -(-(truck.capacity // unit) // coarse))
        ready = {box.shipment: box.ready for box in lane.boxes}
        sizes: Counter[int] = Counter()
        for box in lane.boxes:
            sizes[box.shipment] += box.size
        volumes = {shipment: size // (unit * coarse) for shipment, size in sizes.items()}
        heads.append((gate.dock, lane.consumer, capacity))
        entries += [(shipment, *divmod(volume, capacity)) for shipment, volume in volumes.items()]
        prices += [lane.price(truck, ready[shipment]) for shipment in volumes]
        start.append(len(entries))
        demand[lane.consumer] |= volumes
        largest[lane.consumer] = max(largest[lane.consumer], capacity)
    dock, consumer, capacities = np.array(heads, np.int64).T.copy()
    owner, truckloads, remainder = np.array(entries, np.int64).T.copy()
    return Data(
        Lanes(np.array(start), dock, consumer, capacities, owner, truckloads, remainder, np.array(prices, float)),
        np.array([[docks.get(gate.dock, math.inf) for gate in network.docks] for docks in network.inbound], float),
        np.array([len({box.consumer for box in shipment.boxes}) for shipment in instance.shipments], float),
        np.array([-(-sum(own.values()) // most) for own, most in zip(demand, largest, strict=True)], float),
    )
