"""One truck's pallets and layers as variables and rows, for the exact checker and for the complete model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import decomp
from decomp import Deadline, Expr, Model, Point, Row, Var, Verdict, total
from decomp.problems.truck import MIDDLE
from subproblems.layer_stacking.hold import Hold, Share, Stowage
from subproblems.layer_stacking.patterns import tallest_pile
from subproblems.truck_balance.floor_rows import Marks, compactness_rows, weight_limits

Spot = tuple[float, int]

PRECISE = {
    "scip": {"numerics/feastol": 1e-7},
    "gurobi": {"FeasibilityTol": 1e-7, "IntFeasTol": 1e-7},
}
"""The usual tolerance is 20 g on a truck, and weights are given to 10 g."""


class Stacks:
    """`layers[spot][kind]` counts layers, of which at most `available` exist. Heights are in shares of the room."""

    def __init__(self, model: Model, hold: Hold, available: Share, used: Var | int = 1, name: str = "") -> None:
        self._hold, self._model, self._name = hold, model, name
        rows = (0, 1, MIDDLE) if hold.middle else (0, 1)
        spots: list[Spot] = [(row, column) for row in rows for column in range(hold.bay.columns)]
        most = {kind: min(count, hold.most_layers(kind)) for kind, count in available}
        self.pallet = {spot: model.binary(name=f"pallet{name}{spot}") for spot in spots}
        self.layers = {
            spot: {kind: model.integer(upper=n, name=f"layers{name}{spot}[{kind}]") for kind, n in most.items()}
            for spot in spots
        }
        self.counts = {kind: total(layers[kind] for layers in self.layers.values()) for kind in most}
        self.heights = {
            spot: Expr({var: hold.kinds[kind].height / hold.room for kind, var in layers.items()})
            for spot, layers in self.layers.items()
        }
        taken = self._by_row(self.pallet)
        for row in (
            *self._pile_rows(tallest_pile(hold, available) / hold.room),
            *self._weight_rows(used),
            *((pallets <= used).named("one pallet per position") for pallets in taken.values()),
            *(compactness_rows(taken, Marks(model, name), 0 if hold.middle else 1) if hold.compact else ()),
            *(self._minimum_height_rows() if hold.least else ()),
            *(self._step_rows(taken) if hold.step < hold.room else ()),
        ):
            model.add(row)

    def stowage(self, point: Point) -> Stowage:
        piles = {
            spot: tuple(kind for kind, var in layers.items() for _ in range(round(point[var])))
            for spot, layers in self.layers.items()
        }
        return {spot: pile for spot, pile in piles.items() if pile}

    def _by_row(self, parts: Mapping[Spot, Var | Expr]) -> dict[tuple[int, int], Expr]:
        """What stands in the middle counts in both rows."""
        columns = range(self._hold.bay.columns)
        return {(row, c): parts[row, c] + parts.get((MIDDLE, c), 0) for row in (0, 1) for c in columns}

    def _pile_rows(self, tallest: float) -> Iterator[Row]:
        kinds = self._hold.kinds
        for spot, layers in self.layers.items():
            yield (self.heights[spot] <= tallest * self.pallet[spot]).named("height")
            yield (self.pallet[spot] <= total(layers.values())).named("no empty pallet")
            families: dict[tuple[int, float], list[Var]] = {}
            for kind, var in layers.items():
                if kinds[kind].family:
                    families.setdefault((kinds[kind].family, kinds[kind].limit), []).append(var)
            for (_, limit), members in families.items():
                yield (total(members) <= limit * self.pallet[spot]).named("stack limit")

    def _weight_rows(self, used: Var | int) -> Iterator[Row]:
        hold, payload = self._hold, self._hold.bay.payload
        for limit in weight_limits(hold.bay):
            terms = {}
            for spot, layers in self.layers.items():
                factor = limit.factor(*spot) / payload
                terms[self.pallet[spot]] = factor * hold.base_weight
                terms |= {var: factor * hold.kinds[kind].weight for kind, var in layers.items()}
            yield (Expr(terms) <= limit.most * used).named(limit.name)

    def _minimum_height_rows(self) -> Iterator[Row]:
        hold = self._hold
        short = {spot: self._model.binary(name=f"short{self._name}{spot}") for spot in self.pallet if hold.shorts}
        for spot, pallet in self.pallet.items():
            yield (self.heights[spot] >= hold.least / hold.room * (pallet - short.get(spot, 0))).named("minimum height")
        if short:
            yield (total(short.values()) <= hold.shorts).named("one short pallet")

    def _step_rows(self, taken: Mapping[tuple[int, int], Expr]) -> Iterator[Row]:
        """Only an empty position excuses its neighbour."""
        step, heights = self._hold.step / self._hold.room, self._by_row(self.heights)
        for row, column in taken:
            for other in ((row, column - 1), (row, column + 1), (1 - row, column)):
                if other in taken:
                    excuse = (1 - step) * (1 - taken[other])
                    yield (heights[row, column] - heights[other] <= step + excuse).named("adjacent heights")


def _branch_on_sums(model: Model, stacks: Stacks) -> None:
    """The count of pallets, and the moments of pallets and of each kind, settle the axle loads."""
    sums = [total(stacks.pallet.values()), total(column * pallet for (_, column), pallet in stacks.pallet.items())]
    sums += [total(column * layers[kind] for (_, column), layers in stacks.layers.items()) for kind in stacks.counts]
    for number, expression in enumerate(sums):
        model.add(model.integer(priority=max(1, 3 - number)) == expression, "sum")
    model.tune(scip={"presolving/donotmultaggr": True})


@dataclass(frozen=True)
class StackingMip:
    """The exact checker. A stowage that is right only within the solver's tolerance leaves the task unknown."""

    hold: Hold
    solver: str
    name = "stacking_mip"

    def __call__(self, share: Share, deadline: Deadline) -> Verdict:
        model = Model(deadline=deadline)
        stacks = Stacks(model, self.hold, share)
        for kind, count in share:
            model.add(stacks.counts[kind] == count, "every layer is loaded")
        _branch_on_sums(model, stacks)
        model.tune(**PRECISE)
        result = decomp.solve(model, solver=self.solver, time_limit=None, workers=1, deadline=deadline)
        if result.plan is not None and self.hold.takes(stowage := stacks.stowage(result.plan.point)):
            return Verdict.feasible(stowage)
        return Verdict.infeasible() if result.status == "infeasible" else Verdict.unknown()
