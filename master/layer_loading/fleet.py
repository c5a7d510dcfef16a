"""What the complete model and the master share: which trucks are used, the demand, and the rules on days."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from itertools import pairwise

from decomp import Expr, Model, Row, Run, Var, total
from decomp.problems.layer_loading.plan import TALLEST, Plan
from master.layer_loading import greedy
from master.layer_loading.order import Order, Stage
from subproblems.layer_stacking.hold import Share, Stowage, share_of

FEW_LAYERS = 24
MAX_VARIABLES = 250_000


class Fleet:
    """The plans that beat the run's best in one stage, with at most `size` trucks for the stage's days.

    Under `rolling`, layers of later days may ride along. If they are few for the `effort`, they get a truck each to
    spare, which makes the model exact. Otherwise they may stay behind, which relaxes it, and `greedy` loads them later.
    """

    def __init__(self, order: Order, stage: Stage, run: Run, size: int, effort: int = 1) -> None:
        self._order, self._stage, self._run, self._size = order, stage, run, size
        later = sum(count for _, count in order.share(stage.day + 1))
        self._whole = later <= min(FEW_LAYERS * effort, MAX_VARIABLES / 100 / len(order.counts))
        self.model = Model(deadline=run.deadline)
        self.used = [self.model.binary(cost=1, name=f"used[{k}]") for k in range(size + later * self._whole)]
        self._all_trucks = stage.name in ("objective", TALLEST)  # whether the stage counts them, or keeps their count
        kept = [min(size, trucks) for trucks in stage.kept] or [size] * stage.day
        self._due = [*kept, size] + [len(self.used)] * (order.days - stage.day - 1)
        self._exact = run.plan is not None or size >= sum(order.counts)  # no plan that matters takes more trucks

    def available(self, truck: int) -> Share:
        order = self._order
        return tuple((kind, n) for kind, n in order.share() if truck < self._due[order.hold.kinds[kind].day])

    def carry(self, counts: Sequence[Mapping[int, Var | Expr]]) -> None:
        """Add the rows about each truck's count of each kind."""
        ordered = self._ordered_days(counts) if self._order.ordered else ()
        for row in (*self._demand(counts), *self._trucks_in_turn(), *self._stage_objective(counts), *ordered):
            self.model.add(row)

    def interchangeable(self, truck: int) -> bool:
        """Whether any plan stays as good if this truck changes places with the next."""
        order = self._order
        return order.days == 1 or (order.rolling and self._all_trucks and truck + 1 not in self._due)

    def plan(self, stowages: Sequence[Stowage]) -> Plan | None:
        rest = self._order.without(share_of(kind for truck in stowages for pile in truck.values() for kind in pile))
        more = greedy.load(rest, self._run) if any(rest.counts) else []
        return None if more is None else self._order.plan([*stowages, *more])

    def search(self, time_limit: float, node_limit: int | None = None, iterative: bool = False) -> None:
        outside = None if self._exact else self._size + 1
        self._run.search(self.model, outside=outside, time_limit=time_limit, node_limit=node_limit, iterative=iterative)

    def _demand(self, counts: Sequence[Mapping[int, Var | Expr]]) -> Iterator[Row]:
        for kind, needed in self._order.share():
            loaded = total(truck.get(kind, 0) for truck in counts)
            optional = not self._whole and self._order.hold.kinds[kind].day > self._stage.day
            yield (loaded <= needed if optional else loaded == needed).named("demand")

    def _trucks_in_turn(self) -> Iterator[Row]:
        for earlier, later in pairwise(self.used):
            yield (earlier >= later).named("trucks in turn")
        with self._run.phase("objective") if self._stage.name == TALLEST else nullcontext():
            fewest = int(self._run.bound)
        for used in self.used[:fewest]:
            yield (used >= 1).named("fewest trucks")

    def _stage_objective(self, counts: Sequence[Mapping[int, Var | Expr]]) -> Iterator[Row]:
        if self._all_trucks:
            return
        needed = self.used[: self._size]
        if self._whole:
            needed = [self.model.binary(name=f"needed[{truck}]") for truck in range(self._size)]
            yield from ((earlier >= later).named("trucks in turn") for earlier, later in pairwise(needed))
            for truck, flag in zip(counts, needed, strict=False):
                yield from self._only_if(truck, 0, self._stage.day, flag.expr())
        self.model.objectives[self._stage.name] = total(needed)

    def _ordered_days(self, counts: Sequence[Mapping[int, Var | Expr]]) -> Iterator[Row]:
        """`done[k]`: the days up to this one are all on trucks up to k. Only such a truck may carry a later day."""
        for day in range(self._order.days - 1):
            done = [self.model.binary(name=f"done[{day},{truck}]", priority=2) for truck in range(len(counts))]
            yield from ((earlier <= later).named("ordered days") for earlier, later in pairwise(done))
            for number, truck in enumerate(counts):
                yield from self._only_if(truck, day + 1, math.inf, done[number].expr())
                yield from self._only_if(truck, day, day, 1 - done[number - 1]) if number else ()

    def _only_if(self, truck: Mapping[int, Var | Expr], first: int, last: float, flag: Expr) -> Iterator[Row]:
        """A truck carries layers of these days only where the flag is 1."""
        hold, share = self._order.hold, [item for item in self._order.share(first, last) if item[0] in truck]
        for kind, count in share:
            yield (truck[kind] <= min(count, hold.bay.places * hold.most_layers(kind)) * flag).named("days")
        weight = total(hold.kinds[kind].weight / hold.bay.payload * truck[kind] for kind, _ in share)
        yield (weight <= flag).named("days")


def sizes(order: Order, stage: Stage, run: Run) -> Iterator[int]:
    """The fleets to search: one truck fewer than the best plan has, or while there is none, ever larger ones."""
    size = 0
    while not run.done and run.plan is None and size < sum(order.counts):
        yield (size := min(max(int(run.bound) + 1, 2 * size), sum(order.counts)))
    if not run.done and run.plan is not None and not stage.any_plan:
        yield round(run.objective) - 1
