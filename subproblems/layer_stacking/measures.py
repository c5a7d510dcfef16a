"""Values for layers such that no truck carries more than 1 in all: each gives a bound on trucks, and a cut."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from decomp import Deadline, Model, Relaxation, Row, Var, Verdict
from decomp.problems.truck import MIDDLE
from subproblems.layer_stacking.hold import Hold, Pile, Share
from subproblems.layer_stacking.patterns import MARGIN, best_pile
from subproblems.layer_stacking.piles import full_piles
from subproblems.truck_balance.floor_rows import weight_limits

MAX_KINDS = 500
ROUNDS = 300


class Measure(NamedTuple):
    values: Mapping[int, float]

    def of(self, share: Share) -> float:
        """Trucks that the share fills, at the least."""
        return sum(self.values.get(kind, 0) * count for kind, count in share)


def strongest_measure(
    hold: Hold, available: Share, share: Share, solver: str, deadline: Deadline, rounds: int = ROUNDS
) -> Measure:
    """By column generation on an LP that puts piles on the columns of a fractional number of trucks.

    The measure holds for every load of the `available` layers. It does not rest on the LP's precision: `price`
    works out a truck's capacity afresh from the duals. It ends when the LP can no longer raise the whole bound.
    """
    best = Measure({})
    for trucks, measure, _ in islice(_rounds(hold, available, share, solver, deadline), rounds):
        best = max(best, measure, key=lambda measure: measure.of(share))
        if math.ceil(best.of(share)) >= trucks - 1e-6:
            break
    return best


def pile_mix(hold: Hold, share: Share, solver: str, deadline: Deadline) -> dict[Pile, float]:
    """How often that LP uses each pile, once it is within a fifth of a pallet of its optimum."""
    mix: dict[Pile, float] = {}
    for trucks, measure, piles in islice(_rounds(hold, share, share, solver, deadline), ROUNDS // 5):
        mix = piles
        if (trucks - measure.of(share)) * hold.bay.places < 0.2:
            break
    return mix


def _rounds(
    hold: Hold, available: Share, share: Share, solver: str, deadline: Deadline
) -> Iterator[tuple[float, Measure, dict[Pile, float]]]:
    """The LP's trucks, the measure from its duals, and its piles, until no better pile is found."""
    if len(available) > MAX_KINDS:
        return
    fleet = _FleetLp(hold, available, share)
    for pile in (*full_piles(hold, share, deadline), *((kind,) * min(n, hold.most_layers(kind)) for kind, n in share)):
        for column in range(hold.bay.columns):
            fleet.add(pile, column)
    relaxation, fresh = Relaxation(fleet.model, solver), [True]
    while any(fresh):
        solution = relaxation.solve(deadline)
        assert solution is not None  # a layer may be left out, at the cost of a truck
        values, piles = fleet.price(solution.duals, deadline)
        mix: dict[Pile, float] = defaultdict(float)
        for (pile, _), var in fleet.piles.items():
            mix[pile] += solution.point[var]
        yield solution.objective, Measure(values), mix
        fresh = [fleet.add(pile, column) for column, pile in enumerate(piles)]


class _FleetLp:
    def __init__(self, hold: Hold, available: Share, share: Share) -> None:
        self._hold, self._available = hold, available
        self.model = model = Model()
        self.piles: dict[tuple[Pile, int], Var] = {}
        trucks = model.continuous(cost=1)
        self._demand = {kind: model.add(model.continuous(cost=1) >= count) for kind, count in share}
        self._places = [model.add(2 * trucks >= 0) for _ in range(hold.bay.columns)]
        limits = (limit for limit in weight_limits(hold.bay) if limit.name != "lateral balance")
        self._limits = {model.add(limit.most * trucks >= 0): limit for limit in limits}

    def add(self, pile: Pile, column: int) -> bool:
        if not pile or (pile, column) in self.piles:
            return False
        weight = self._hold.weight(pile) / self._hold.bay.payload
        entries = {row: -weight * limit.factor(MIDDLE, column) for row, limit in self._limits.items()}
        entries |= {self._demand[kind]: pile.count(kind) for kind in sorted(set(pile)) if kind in self._demand}
        self.piles[pile, column] = self.model.continuous(column=entries | {self._places[column]: -1})
        return True

    def price(self, duals: Mapping[Row, float], deadline: Deadline) -> tuple[dict[int, float], list[Pile]]:
        """The measure from these duals, and the best pile for each column.

        With a toll of 0 or more on each weight limit, a load is worth at most the tolls on the full limits plus, for
        each position, the most that a pile is worth after its own tolls.
        """
        hold, payload = self._hold, self._hold.bay.payload
        values = {kind: duals[row] for kind, row in self._demand.items() if duals[row] > 0}
        tolls = [(max(0.0, duals[row]), limit) for row, limit in self._limits.items()]
        capacity = sum(toll * (limit.most + 100 * MARGIN) for toll, limit in tolls)
        known: dict[float, tuple[float, Pile]] = {}
        piles = []
        for column in range(hold.bay.columns):
            rate = sum(toll * limit.factor(MIDDLE, column) for toll, limit in tolls) / payload
            if rate not in known:
                deadline.check()
                net = {kind: values.get(kind, 0) - rate * hold.kinds[kind].weight for kind, _ in self._available}
                known[rate] = best_pile(hold, self._available, net)
            capacity += 2 * max(0.0, known[rate][0] - rate * hold.base_weight)
            piles.append(known[rate][1])
        capacity = max(capacity, 1e-3) * (1 + 100 * MARGIN)
        return {kind: value / capacity for kind, value in values.items()}, piles


@dataclass(frozen=True)
class MeasureBound:
    """Finds a share infeasible if some measure says that it fills more than one truck."""

    hold: Hold
    solver: str
    name = "measure_bound"

    def __call__(self, share: Share, deadline: Deadline) -> Verdict:
        over = strongest_measure(self.hold, share, share, self.solver, deadline, rounds=30).of(share) > 1
        return Verdict.infeasible() if over else Verdict.unknown()
