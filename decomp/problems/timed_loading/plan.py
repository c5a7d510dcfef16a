"""When each container leaves, and where its boxes stand."""

from collections.abc import Iterable

from pydantic import Field

from decomp.files.schema import Record, Whole
from decomp.problems.boxes.dock import Dock, Placed
from decomp.problems.boxes.hold import Packing


class Container(Record):
    period: Whole = Field(ge=-(10**9), le=10**9)
    boxes: list[Placed]


class Plan(Record):
    containers: list[Container]
    left_out: list[Whole] = Field(default_factory=list)


def plan_of(dock: Dock, departures: Iterable[tuple[int, Packing]]) -> Plan:
    """Boxes of one size leave in the order of their arrival, and a container as soon as its last box is there."""
    queues = [iter(boxes) for boxes in dock.kinds]
    containers = []
    for _, packing in sorted(departures, key=lambda departure: departure[0]):
        if boxes := [next(queues[spot.kind]) for spot in packing]:
            period = max(dock.boxes[box].period for box in boxes)
            containers.append(Container(period=period, boxes=dock.placed(packing, boxes)))
    return Plan(containers=sorted(containers, key=lambda container: container.period), left_out=list(dock.oversize))
