"""The paper's adaptive large neighbourhood search, on the `alns` library."""

import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

import decomp
from decomp.files.schema import Amount, Schema, parse
from decomp.problems.dispatch.instance import Instance
from master.dispatch import greedy
from master.dispatch.line import Line, settled_at_once
from master.dispatch.operators import Operator, Operators, State
from master.notes import note_heuristic


class Parameters(Schema):
    """The `alns` options, which conf/method/dispatch/alns.yaml explains."""

    iterations: int = Field(ge=0, strict=True)
    idle_iterations: int = Field(ge=1, strict=True)
    least_destruction: float = Field(gt=0, le=1, strict=True)
    most_destruction: float = Field(gt=0, le=1, strict=True)
    relocation_period: int = Field(ge=1, strict=True)
    local_search_period: int = Field(ge=1, strict=True)
    adjustment_period: int = Field(ge=1, strict=True)
    reaction: float = Field(ge=0, le=1, strict=True)
    scores: tuple[Amount, Amount, Amount]
    first_worsening: Amount
    cooling: float = Field(gt=0, le=1, strict=True)
    regret: int = Field(ge=2, strict=True)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.least_destruction > self.most_destruction:
            raise ValueError("least_destruction is more than most_destruction")
        return self


class Wheel:
    """Draws operators by weight. Unlike the library's wheels, it moves a weight towards the mean score of a period."""

    def __init__(self, sizes: Sequence[int], parameters: Parameters) -> None:
        self.weights = [np.full(size, 1 / size) for size in sizes]
        self._scores, self._uses = [np.zeros(size) for size in sizes], [np.zeros(size) for size in sizes]
        self._parameters, self._draws = parameters, 0

    def __call__(self, rng: Generator, best: State, current: State) -> tuple[int, ...]:
        self._draws += 1
        if self._draws % self._parameters.adjustment_period == 0:
            reaction = self._parameters.reaction
            for weights, scores, uses in zip(self.weights, self._scores, self._uses, strict=True):
                weights[:] = np.maximum((1 - reaction) * weights + reaction * scores / np.maximum(uses, 1), 1e-100)
                scores[:] = uses[:] = 0
        return tuple(int(rng.choice(len(weights), p=weights / weights.sum())) for weights in self.weights)

    def update(self, candidate: State, destroyer: int, repairer: int, outcome: int) -> None:
        """The outcomes are a new best, better, accepted and rejected."""
        for chosen, scores, uses in zip((destroyer, repairer), self._scores, self._uses, strict=True):
            scores[chosen] += (*self._parameters.scores, 0)[outcome]
            uses[chosen] += 1


def solve(instance: Instance, run: decomp.Run, *, parameters: Mapping[str, Any]) -> None:
    chosen, line = parse(Parameters, dict(parameters), "option", "alns"), Line(instance)
    if settled_at_once(line, run):
        return
    builder = greedy.Builder(line, run.deadline)
    operators = Operators(builder, (chosen.least_destruction, chosen.most_destruction), chosen.regret)
    first = operators.priced(*greedy.start(builder, run))

    from alns import ALNS
    from alns.accept import SimulatedAnnealing
    from alns.stop import MaxIterations, NoImprovement

    rules, iterations = [MaxIterations(chosen.iterations), NoImprovement(chosen.idle_iterations)], itertools.count(1)

    def offer(state: State) -> None:
        if not state.missing and state.cost < run.objective:
            run.offer(builder.plan(state.shipments))

    def offering(repairer: Operator) -> Operator:
        """A state with a fine may cost less than a whole plan, so no plan waits to become the best state."""

        @functools.wraps(repairer)
        def repair(state: State, rng: Generator) -> State:
            offer(repaired := repairer(state, rng))
            return repaired

        return repair

    def stop(rng: Generator, best: State, current: State) -> bool:
        """The library's only call between iterations. So the periodic steps happen here, and change states in place."""
        iteration = next(iterations)
        if run.done or any(rule(rng, best, current) for rule in rules):
            run.note(f"alns ends after {iteration - 1} iterations")
            return True
        if iteration % chosen.relocation_period == 0:
            vars(current).update(vars(operators.relocated(current)))
        if iteration % chosen.local_search_period == 0:
            vars(current).update(vars(operators.locally_searched(current)))
        if current.cost < best.cost:
            vars(best).update(vars(current))
        offer(current)
        return False

    search: Any = ALNS(np.random.default_rng(run.seed))
    for destroyer in operators.destroyers:
        search.add_destroy_operator(destroyer)
    for repairer in operators.repairers:
        search.add_repair_operator(offering(repairer))
    heat = max(chosen.first_worsening * first.cost / math.log(2), 1e-9)
    wheel = Wheel((len(operators.destroyers), len(operators.repairers)), chosen)
    with np.errstate(over="ignore"):
        search.iterate(first, wheel, SimulatedAnnealing(heat, 1e-9, chosen.cooling), stop)
    note_heuristic(run, "alns")
