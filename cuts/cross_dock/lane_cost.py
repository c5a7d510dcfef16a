"""Optimality cuts: while a task's shipments stay at its dock, the master pays at least the task's lower bound.

No-good. Taking boxes off trucks breaks no rule and delays nothing, so more shipments never cost less, and never mend a
task that is infeasible. The cut therefore holds for every superset, and is switched off when one shipment leaves.

Discounts. Let some shipments leave. Any loading of those that stay becomes a loading of all, once each that left gets
trucks of its own. So leaving saves at most the sum of what those trucks cost, lateness included. That must be the cost
of a real loading, never a lower bound. It may only use truck types without a limit, since the others could all be
taken. A shipment for which no such loading is known switches the cut off.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache

import decomp
from decomp import Deadline, Var, Verdict
from decomp.modelling.algebra import Linear
from decomp.modelling.stages import CutRule
from subproblems.outbound import Gate, Outbound, latest_first

Pays = Callable[[Outbound], Linear]
Sends = Mapping[tuple[int, int], Var]
Check = Callable[[Iterable[Outbound]], Mapping[Outbound, Verdict]]


def no_good(pays: Pays, sends: Sends, check: Check) -> CutRule:
    return _cut(pays, sends, None)


def discount_exact(pays: Pays, sends: Sends, check: Check) -> CutRule:
    """A shipment's discount is the best loading of its boxes that the checkers find."""
    return _cut(pays, sends, _discounts(sends, lambda alone: check([alone])[alone].cost))


def discount_greedy(pays: Pays, sends: Sends, check: Check) -> CutRule:
    """A shipment's discount is the cost of loading its boxes first-fit, largest first."""
    return _cut(pays, sends, _discounts(sends, lambda alone: latest_first(alone, Deadline()).cost))


def _cut(pays: Pays, sends: Sends, discount: Callable[[Outbound, Var], float] | None) -> CutRule:
    def variables(task: Outbound) -> list[Var]:
        return [sends[shipment, task.gate.dock] for shipment in task.shipments]

    return decomp.optimality_cut(pays, variables, monotone=True, discount=discount)


def _discounts(sends: Sends, cost: Callable[[Outbound], float]) -> Callable[[Outbound, Var], float]:
    shipment_of = {var: shipment for (shipment, _), var in sends.items()}

    @cache
    def on_its_own(gate: Gate, shipment: int) -> float:
        if gate.limited:
            gate = Gate(gate.dock, tuple(truck for truck in gate.fleet if truck.limit is None), gate.lanes)
        return cost(Outbound(gate, (shipment,))) if gate.fleet else math.inf

    return lambda task, var: on_its_own(task.gate, shipment_of[var])
