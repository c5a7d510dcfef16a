"""For each set of shipments, the best packing so far and a volume that no packing exceeds."""

import math

import numpy as np

from decomp import Deadline, ProofError
from decomp.problems.boxes.hold import Counts, Packing
from decomp.problems.boxes.walls import wall_builder
from decomp.problems.load_or_wait.instance import Instance
from decomp.problems.load_or_wait.plan import Leave, Load, Plan
from master.load_or_wait.stopping import Policy
from subproblems.box_packing.fronts import Array, Front
from subproblems.box_packing.packer import Packer


class States:
    """`supplies` leave out the boxes of a size beyond those that fit, so many states share theirs."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self._instance, self._hold = instance, instance.dock.hold
        dock, hold = instance.dock, instance.dock.hold
        supplies = np.zeros((1, len(hold.sizes)), dtype=np.int64)
        for due in dock.shipments.values():
            supplies = np.vstack([supplies, supplies + np.array(due, dtype=np.int64)])
        self.supplies: Array = np.minimum(supplies, np.array(hold.capacities, dtype=np.int64))
        self.share = dock.unit_volume / math.prod(dock.container)  # of the container, for a unit of volume
        self._volumes = np.array(hold.volumes, dtype=np.int64)
        self.most: Array = np.minimum((self.supplies * self._volumes).sum(axis=1), min(math.prod(hold.room), 2**62))
        self.packings: list[Packing] = [()]
        builder = wall_builder(hold)
        for state in range(1, len(supplies)):
            if deadline.expired and (fewer := state & (state - 1)):
                self.packings.append(self.packings[fewer])
            else:
                self.packings.append(builder.packing(builder.fill(self.supply(state))))
        self.packed: Array = np.array([hold.volume(hold.counts(packing)) for packing in self.packings])

    def supply(self, state: int) -> Counts:
        return tuple(self.supplies[state].tolist())

    def open_among(self, states: Array) -> Array:
        result: Array = states[self.packed[states] < self.most[states]]
        return result

    def take(self, packer: Packer, loads: Front) -> None:
        """Use these packed loads wherever a part of one beats a state's packing."""
        if len(loads):
            parts, volumes = loads.best(self.supplies, self._hold.volumes)
            for state in np.flatnonzero(volumes > self.packed):
                self.packings[state] = packer.packing(tuple(parts[state].tolist())) or ()
                self.packed[state] = volumes[state]
            self.limit(self.most)

    def limit(self, most: Array) -> None:
        self.most = np.minimum(self.most, most)
        if (self.most < self.packed).any():
            raise ProofError("a packing has more volume than a checker's bound allows")

    def limit_by(self, supply: Counts, most: int) -> None:
        """Any packing is one within `supply`, and some boxes beyond it."""
        self.limit(most + (np.maximum(self.supplies - supply, 0) * self._volumes).sum(axis=1))

    def plan(self, policy: Policy, packings: list[Packing]) -> Plan:
        instance, dock = self._instance, self._instance.dock
        arrived = [instance.arrived(state) for state in range(len(packings))]
        leave = [
            Leave(period=period, arrived=arrived[state])
            for period, goes in enumerate(policy.goes[:-1], 1)
            for state in np.flatnonzero(goes).tolist()
        ]
        bits = [1 << dock.periods.index(box.period) for box in dock.boxes]
        loads = []
        for state, packing in enumerate(packings[1:], 1):
            kinds = {spot.kind for spot in packing}
            queues = {kind: iter([box for box in dock.kinds[kind] if bits[box] & state]) for kind in kinds}
            boxes = dock.placed(packing, [next(queues[spot.kind]) for spot in packing])
            loads.append(Load(arrived=arrived[state], boxes=boxes))
        return Plan(leave=leave, loads=loads)
