"""One truck's floor as variables and rows, for the single-truck MIP and for the complete models."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import decomp
from decomp import Deadline, Expr, Model, Point, Row, Var, Verdict, total
from subproblems.truck_balance.bay import Bay, Layout, Load
from subproblems.truck_balance.floor_rows import (
    Marks,
    WeightLimit,
    axle_limits,
    compactness_marks,
    compactness_rows,
    weight_limits,
)

Item = tuple[int, int]
"""A stop, and the number of one of its pallets."""
Spot = tuple[int, int]
"""A row and a column."""


class Floor:
    """`at[item][spot]` puts a pallet in a position."""

    def __init__(self, model: Model, bay: Bay, weights: Mapping[int, Sequence[float]], name: str = "") -> None:
        if bay.dense:
            raise ValueError("the model of a floor has no rows for dense loading")
        self._bay, self._mark = bay, Marks(model, name)
        self._spots = [(row, column) for row in (0, 1) for column in range(bay.columns)]
        self._weights = {(stop, n): w / bay.payload for stop, pallets in weights.items() for n, w in enumerate(pallets)}
        self.items = {stop: [(stop, n) for n in range(len(pallets))] for stop, pallets in weights.items()}
        self.at = {
            item: {spot: model.binary(name=f"at{name}{item}{spot}") for spot in self._spots} for item in self._weights
        }
        self._taken = {spot: total(spots[spot] for spots in self.at.values()) for spot in self._spots}
        for taken in self._taken.values():
            model.add(taken <= 1, "one pallet per position")

    def axle_loads(self, stop: int | None = None) -> tuple[Expr, Expr]:
        """What one stop's pallets, or all, put on the front and on the rear axle."""
        items = list(self.at) if stop is None else self.items[stop]
        front, rear = (self._weighed(limit, items) for limit in axle_limits(self._bay))
        return front, rear

    def axle_rows(self, front: Expr, rear: Expr) -> Iterator[Row]:
        for limit, load in zip(axle_limits(self._bay), (front, rear), strict=True):
            yield (load <= limit.most).named(limit.name)

    def weight_rows(self, used: Var | int = 1) -> Iterator[Row]:
        """An unused truck is exempt: its own centre of gravity may lie behind the limit."""
        for limit in weight_limits(self._bay):
            most = limit.most * (used if limit.name == "centre of gravity" else 1)
            yield (self._weighed(limit, list(self.at)) <= most).named(limit.name)

    def compactness_rows(self) -> Iterator[Row]:
        return compactness_rows(self._taken, self._mark)

    def extent_rows(self) -> Iterator[Row]:
        """Mark, for each stop and column, whether it has a pallet up to that column, and whether from it on."""
        for stop, items in self.items.items():
            for row, column in self._spots:
                here = total(self.at[item][row, column] for item in items)
                for kind in ("up_to", "from"):
                    yield (self._mark(kind, stop, column) >= here).named("unloading order")
            for near, far in pairwise(range(self._bay.columns)):
                yield (self._mark("up_to", stop, far) >= self._mark("up_to", stop, near)).named("unloading order")
                yield (self._mark("from", stop, near) >= self._mark("from", stop, far)).named("unloading order")

    def unloading_rows(self, earlier: int, later: int, applies: Var | int = 1) -> Iterator[Row]:
        """No pallet of the later stop stands nearer the door than one of the earlier. Needs `extent_rows`."""
        for near, far in pairwise(range(self._bay.columns)):
            blocked = self._mark("up_to", earlier, near) + self._mark("from", later, far)
            yield (blocked + applies <= 2).named("unloading order")

    def spots(self, point: Point) -> dict[Item, Spot]:
        return {item: spot for item, spots in self.at.items() for spot, var in spots.items() if point[var]}

    def values(self, spots: Mapping[Item, Spot]) -> dict[Var, float]:
        """The values of all of this floor's variables that are not 0, for a load."""
        marks = compactness_marks(set(spots.values()))
        for (stop, _), (_, column) in spots.items():
            marks |= {("up_to", stop, other) for other in range(column, self._bay.columns)}
            marks |= {("from", stop, other) for other in range(column + 1)}
        values: dict[Var, float] = {var: 1 for mark, var in self._mark.variables.items() if mark in marks}
        return values | {self.at[item][spot]: 1 for item, spot in spots.items()}

    def _weighed(self, limit: WeightLimit, items: Sequence[Item]) -> Expr:
        factors = {spot: limit.factor(*spot) for spot in self._spots}
        return Expr({self.at[i][spot]: self._weights[i] * factor for i in items for spot, factor in factors.items()})


@dataclass(frozen=True)
class TruckMip:
    """The single-truck model of Alonso, Martinez-Sykora, Alvarez-Valdes and Parreño."""

    bay: Bay
    solver: str
    name = "truck_mip"

    def __call__(self, load: Load, deadline: Deadline) -> Verdict:
        model, stops = Model(deadline=deadline), range(len(load.cargo))
        floor = Floor(model, self.bay, dict(enumerate(load.cargo)))
        rows = [*floor.weight_rows(), *floor.compactness_rows(), *floor.extent_rows()]
        rows += [total(spots.values()) == 1 for spots in floor.at.values()]
        rows += [row for earlier, later in pairwise(stops) for row in floor.unloading_rows(earlier, later)]
        for first in stops[1:] if self.bay.every_leg else ():
            front, rear = zip(*(floor.axle_loads(stop) for stop in stops[first:]), strict=True)
            rows += floor.axle_rows(total(front), total(rear))
        for row in rows:
            model.add(row)

        def layout(point: Point) -> Layout:
            spots = floor.spots(point)
            return tuple(tuple(spots[item] for item in items) for items in floor.items.values())

        def beyond_tolerance(point: Point) -> Row | None:
            chosen = [floor.at[item][spot] for item, spot in floor.spots(point).items()]
            return None if self.bay.bears(load.cargo, layout(point)) else total(chosen) <= len(chosen) - 1

        model.lazy(beyond_tolerance)
        model.tune(scip={"presolving": "fast", "separating": "off"})  # they take seconds, and there is no bound to move
        result = decomp.solve(
            model, solver=self.solver, search="iterative", time_limit=None, workers=1, deadline=deadline
        )
        if result.plan is not None:
            return Verdict.feasible(layout(result.plan.point))
        return Verdict.infeasible() if result.status == "infeasible" else Verdict.unknown()
