"""The rules on weight and compactness as rows, for every model of a truck's floor."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from decomp import Expr, Model, Row, Var, total
from subproblems.truck_balance.bay import Bay


class WeightLimit(NamedTuple):
    """The sum of each pallet's weight times `factor(row, column)` is at most `most`.

    Weights are in payloads: rows in kg times mm break SCIP's LP.
    """

    name: str
    factor: Callable[[float, int], float]
    most: float


def axle_limits(bay: Bay) -> list[WeightLimit]:
    span = bay.rear - bay.front
    return [
        WeightLimit("front axle", lambda row, column: (bay.rear - column) / span, bay.front_limit / bay.payload),
        WeightLimit("rear axle", lambda row, column: (column - bay.front) / span, bay.rear_limit / bay.payload),
    ]


def weight_limits(bay: Bay) -> list[WeightLimit]:
    """`most` is negative if the empty truck's own centre of gravity lies behind the limit."""
    empty = bay.empty_weight / bay.payload
    return [
        WeightLimit("payload", lambda row, column: 1, 1),
        *axle_limits(bay),
        WeightLimit(
            "centre of gravity", lambda row, column: column - bay.rearmost, empty * (bay.rearmost - bay.centre)
        ),
        WeightLimit("lateral balance", lambda row, column: 1 - 2 * row - bay.tilt, empty * bay.tilt),
        WeightLimit("lateral balance", lambda row, column: 2 * row - 1 - bay.tilt, empty * bay.tilt),
    ]


class Marks:
    """Binaries about a floor's columns, each made on first use."""

    def __init__(self, model: Model, name: str) -> None:
        self._model, self._name = model, name
        self.variables: dict[tuple[str, int, int], Var] = {}

    def __call__(self, kind: str, owner: int, column: int) -> Var:
        if (kind, owner, column) not in self.variables:
            self.variables[kind, owner, column] = self._model.binary(name=f"{kind}{self._name}({owner}, {column})")
        return self.variables[kind, owner, column]


def compactness_rows(taken: Mapping[tuple[int, int], Expr], mark: Marks, singles: int = 1) -> Iterator[Row]:
    """Each row begins at most once, and at most `singles` columns hold a single pallet."""
    for row, column in taken:
        begins = taken[row, column] - taken.get((row, column - 1), 0)
        yield (mark("begins", row, column) >= begins).named("compactness")
        yield (mark("single", 0, column) >= taken[row, column] - taken[1 - row, column]).named("compactness")
    for kind, row, most in (("begins", 0, 1), ("begins", 1, 1), ("single", 0, singles)):
        yield (total(mark(kind, row, column) for column in range(len(taken) // 2)) <= most).named("compactness")


def compactness_marks(taken: Collection[tuple[int, int]]) -> set[tuple[str, int, int]]:
    """The marks that `compactness_rows` needs set for these positions."""
    marks = {("begins", row, column) for row, column in taken if (row, column - 1) not in taken}
    return marks | {("single", 0, column) for row, column in taken if (1 - row, column) not in taken}
