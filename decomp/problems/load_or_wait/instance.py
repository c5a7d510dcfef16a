"""A dock with one truck. A state has a bit for each shipment that has arrived, the earliest due in the lowest."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from decomp.files.schema import Schema, parse
from decomp.files.source import Source
from decomp.problems.boxes.dock import Dock
from decomp.problems.boxes.reading import Oversize, read_dock
from decomp.problems.load_or_wait.reliability import Reliability, read_reliability

MAX_SHIPMENTS, MAX_HORIZON, MAX_STATES = 12, 1000, 50_000
MAX_PLACED = 250_000
"""Boxes in all loads of a plan together, which keeps a result within what can be read again."""


class Rules(Schema):
    reliability: Any = 0.8  # its form depends on the file
    empty_cost: Annotated[float, Field(strict=True, ge=0, le=1e6)] = 2
    oversize: Oversize = "error"


@dataclass(frozen=True)
class Instance:
    dock: Dock
    reliability: Reliability
    empty_cost: float = 2

    @property
    def name(self) -> str:
        return self.dock.name

    @property
    def horizon(self) -> int:
        return self.dock.periods[-1]

    def due(self, period: int) -> int:
        """How many shipments are due by this period."""
        return bisect_right(self.dock.periods, period)

    def chances(self, period: int) -> list[float]:
        """For each shipment that is due, the chance that it arrives in this period if it has not come before."""
        return [own[period - 1] if isinstance(own, tuple) else own for own in self.reliability[: self.due(period)]]

    def arrived(self, state: int) -> list[int]:
        """A state's shipments, each named by the period in which it is due."""
        return [period for bit, period in enumerate(self.dock.periods) if state >> bit & 1]


def read(source: Source, config: Mapping[str, Any]) -> Instance:
    rules = parse(Rules, config["rules"], "option", "rules")
    dock = read_dock(source, config["decimal"], rules.oversize)
    shipments = len(dock.periods)
    if shipments > MAX_SHIPMENTS:
        source.fail(
            f"{shipments} shipments, and the limit is {MAX_SHIPMENTS}: the states double with each. Merge periods"
        )
    instance = Instance(dock, read_reliability(rules.reliability, dock.periods, source.path), rules.empty_cost)
    if instance.horizon > MAX_HORIZON:
        source.fail(f"the last period is {instance.horizon:,}, and the limit is {MAX_HORIZON:,}")
    if (states := sum(2 ** instance.due(period) for period in range(1, instance.horizon + 1))) > MAX_STATES:
        source.fail(f"{states:,} states over all periods, and the limit is {MAX_STATES:,}. Use longer periods")
    if (placed := 2**shipments * _mean_load(dock)) > MAX_PLACED:
        source.fail(f"a policy's loads could hold {placed:,.0f} boxes in all, and the limit is {MAX_PLACED:,}")
    return instance


def _mean_load(dock: Dock) -> float:
    """No less than the mean number of boxes in a load. Each shipment is in half of the states."""
    hold, boxes = dock.hold, 0
    room = math.prod(hold.room)
    for volume, count in sorted(zip(hold.volumes, map(min, dock.supply, hold.capacities), strict=True)):
        taken = min(count, room // volume)
        boxes, room = boxes + taken, room - taken * volume
    return min(boxes, sum(dock.supply) / 2)
