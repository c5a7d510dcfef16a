"""A dock with its fleet."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from decomp.files.schema import Amount, Schema, Whole, parse
from decomp.files.source import Source
from decomp.problems.boxes.dock import Dock
from decomp.problems.boxes.reading import Oversize, read_dock
from decomp.problems.boxes.walls import wall_builder

MAX_PERIODS = 200
MAX_COST = 1e15


class Rules(Schema):
    fleet: Annotated[Whole, Field(ge=0, le=10**9)] | None = None
    container_cost: Amount = 1
    oversize: Oversize = "error"


@dataclass(frozen=True)
class Instance:
    dock: Dock
    fleet: int
    container_cost: float = 1

    @property
    def name(self) -> str:
        return self.dock.name


def read(source: Source, config: Mapping[str, Any]) -> Instance:
    rules = parse(Rules, config["rules"], "option", "rules")
    dock = read_dock(source, config["decimal"], rules.oversize)
    if len(dock.periods) > MAX_PERIODS:
        source.fail(f"boxes arrive in {len(dock.periods):,} different periods, and the limit is {MAX_PERIODS}")
    if (cost := dock.periods[-1] * dock.hold.volume(dock.supply) * dock.unit_volume) > MAX_COST:
        source.fail(f"the last period times the volume is {cost:.2g}, and the limit is {MAX_COST:g}: use a larger unit")
    fleet = sum(1 for _ in wall_builder(dock.hold).fill_all(dock.supply)) if rules.fleet is None else rules.fleet
    return Instance(dock, fleet, rules.container_cost)
