"""Whether a lane's boxes fit the very trucks that a master has counted. This is plain bin packing."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from decomp import Checker, Deadline, Verdict
from decomp.verdict import name_of
from subproblems.bin_packing import Packing
from subproblems.outbound.task import Gate, Outbound, Trip, TruckType


class Convoy(NamedTuple):
    """The task. `gate` has one lane, and `trucks` are latest first, each with the time until which it takes boxes."""

    gate: Gate
    shipments: tuple[int, ...]
    trucks: tuple[tuple[float, TruckType], ...]


@dataclass(frozen=True)
class OnConvoys:
    """Applies a bin-packing checker to convoys. The witness is a tuple of trips."""

    packer: Checker
    monotone = True

    @property
    def name(self) -> str:
        return name_of(self.packer)

    def __call__(self, task: Convoy, deadline: Deadline) -> Verdict:
        boxes = [box for lane in Outbound(task.gate, task.shipments).lanes() for box in lane.boxes]
        packing = Packing(
            sizes=tuple(box.size for box in boxes),
            capacities=tuple(truck.capacity for _, truck in task.trucks),
            reach=tuple(sum(closes >= box.ready for closes, _ in task.trucks) for box in boxes),
        )
        verdict = self.packer(packing, deadline)
        if verdict.kind != "feasible":
            return verdict
        loads = defaultdict(list)
        for box, position in zip(boxes, verdict.witness, strict=True):
            loads[position].append(box)
        dock, consumer = task.gate.dock, task.gate.lanes[0].consumer
        return Verdict.feasible(
            tuple(Trip(dock, task.trucks[position][1].id, consumer, tuple(load)) for position, load in loads.items())
        )
