"""A master whose columns are routes, for deliveries without splits: set partitioning, by branch-cut-and-price."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from decomp import Checker, ColumnSum, Model, total
from decomp.engine.column_generation.branching import fractional
from decomp.problems.distances import Matrix
from subproblems.fleet_size import FleetSize
from subproblems.route_pricing.pricer import Capacities, RoutePricer
from subproblems.route_pricing.routes import ArcSum, flows
from subproblems.route_splits import Stops

Separator = Callable[[Mapping[Any, float]], Iterable[ColumnSum]]
RouteCuts = Sequence[Callable[[int, FleetSize], Separator]]
"""The families of cuts, each made from the number of nodes and the bound on trucks."""


@dataclass(frozen=True)
class RouteRules:
    """What a problem tells the route master. `plan_of` gets the routes, and the checkers' witness for each."""

    capacities: Capacities
    checkers: Sequence[Checker]
    cuts: RouteCuts
    plan_of: Callable[[list[Stops], Mapping[Stops, Any]], Any]


class RouteMaster:
    def __init__(
        self,
        distances: Matrix,
        rules: RouteRules,
        fleet: FleetSize,
        routes_of: Callable[[Any], Iterable[Stops]],
        vehicles: int | None = None,
    ) -> None:
        self.model = model = Model()
        self._size = size = len(distances)
        served = [model.add(total([]) == 1, f"served[{node}]") for node in range(1, size)]
        most = min(size - 1, vehicles or size)
        trucks = model.add(total([]) <= most, "trucks") if most < size - 1 else None
        self.pricer = pricer = RoutePricer(distances, rules.capacities, served, trucks)
        roads = np.where(np.isfinite(distances), distances, 0)
        model.on_duals(
            price=[pricer.heuristic_labelling, pricer.exact_labelling],
            branch=self._branches,
            cuts=[family(size, fleet) for family in rules.cuts],
            check=rules.checkers,
            fix=pricer.fix,
            enumerate=pricer.enumerate,
            most=most,
            worst=float(roads[1:].max(axis=1).sum() + roads[0, 1:].sum()),
            whole_costs=not (roads % 1).any(),
            parallel=True,
        )
        model.plans(
            decode=lambda chosen, witnesses: rules.plan_of([route.content for route in chosen], witnesses),
            encode=lambda plan: {pricer.column(tuple(stops)): 1 for stops in routes_of(plan)},
        )

    def _branches(self, amounts: Mapping[Any, float]) -> Iterator[tuple[ArcSum, ArcSum]]:
        """On the number of routes, and on edges. Where all edges are whole, only a route's direction can be open."""
        flow = flows(amounts, self._size)
        if abs((trucks := flow[0].sum()) - round(trucks)) > 0.05:
            arcs = np.zeros(flow.shape, dtype=bool)
            arcs[0, 1:] = arcs[1:, 0] = True
            below = math.floor(trucks)
            yield ArcSum(arcs, ">=", 2 * below + 2, "depot's edges"), ArcSum(arcs, "<=", 2 * below, "depot's edges")
        if self.pricer.symmetric:
            flow = np.triu(flow + flow.T)
        for a, b in fractional({(a, b): flow[a, b] for a, b in np.argwhere(flow).tolist()}):
            arcs = np.zeros(flow.shape, dtype=bool)
            arcs[a, b], arcs[b, a] = True, self.pricer.symmetric
            below, name = math.floor(flow[a, b]), f"drive[{a},{b}]"
            yield ArcSum(arcs, ">=", below + 1, name), ArcSum(arcs, "<=", below, name)
