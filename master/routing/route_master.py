"""A master whose columns are routes, for deliveries without splits: set partitioning, by branch-cut-and-price."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from decomp import Checker, ColumnSum, Model, total
from decomp.engine.column_generation.branching import fractional
from subproblems.fleet_size import FleetSize
from subproblems.network import Network
from subproblems.route_pricing.fleet_pricer import FleetPricer
from subproblems.route_pricing.graph import Capacities
from subproblems.route_pricing.routes import ArcSum, flows
from subproblems.route_splits import Tour

Separator = Callable[[Mapping[Any, float]], Iterable[ColumnSum]]
RouteCuts = Sequence[Callable[[int, FleetSize], Separator]]
"""The families of cuts, each made from the number of nodes and the bound on trucks."""
Branches = Iterator[tuple[ArcSum, ArcSum]]

ASSIGNMENTS = 3
"""So many candidates for branching say which type of truck serves a customer."""


@dataclass(frozen=True)
class RouteRules:
    """What a problem tells the route master, with `capacities` for each type of truck.

    `plan_of` gets the routes, and the checkers' witness for each.
    """

    capacities: Sequence[Capacities]
    checkers: Sequence[Checker]
    cuts: RouteCuts
    plan_of: Callable[[list[Tour], Mapping[Tour, Any]], Any]


class RouteMaster:
    """`guided` gets the routes of a rounded LP solution now and then, to make a plan of."""

    def __init__(
        self,
        network: Network,
        rules: RouteRules,
        fleet: FleetSize,
        tours_of: Callable[[Any], Sequence[Tour]],
        guided: Callable[[list[Tour]], None] | None = None,
    ) -> None:
        self._guided, self._branchings = guided, itertools.count(1)
        self.model = model = Model()
        self._branching, size = RouteBranching(network), len(network.distances)
        served = [model.add(total([]) == 1, f"served[{node}]") for node in range(1, size)]
        counts = [
            model.add(total([]) <= kind.count, f"trucks[{kind.name}]" if kind.name else "trucks")
            if kind.count < size - 1
            else None
            for kind in network.types
        ]
        pricer = FleetPricer(network, rules.capacities, served, counts)
        costs = np.nan_to_num([network.costs(truck) for truck in range(len(counts))], posinf=0)
        model.on_duals(
            price=[pricer.heuristic_labelling, pricer.exact_labelling],
            branch=self._branches,
            cuts=[family(size, fleet) for family in rules.cuts],
            check=rules.checkers,
            fix=pricer.fix,
            enumerate=pricer.enumerate,
            most=min(size - 1, sum(kind.count for kind in network.types)),
            worst=float(costs[:, 1:].max(axis=(0, 2)).sum() + costs[:, 0].max(axis=0).sum()),
            whole_costs=network.whole_costs,
            parallel=True,
        )

        def encode(plan: Any) -> dict[Any, float] | None:
            tours = tours_of(plan)
            unsplit = sum(len(tour.stops) for tour in tours) == size - 1
            return {pricer.column(tour): 1 for tour in tours} if unsplit else None

        model.plans(
            decode=lambda chosen, witnesses: rules.plan_of([route.content for route in chosen], witnesses),
            encode=encode,
        )

    def _branches(self, amounts: Mapping[Any, float]) -> Branches:
        if self._guided is not None and math.log2(next(self._branchings)) % 2 == 0:  # at 1, 4, 16 and so on
            self._guided(_rounded(amounts))
        return self._branching(amounts)


class RouteBranching:
    """On numbers of routes, on customers' types of truck, and on edges.

    Where all of those are whole, only a route's direction can be open.
    """

    def __init__(self, network: Network) -> None:
        self._network, self._size = network, len(network.distances)

    def __call__(self, amounts: Mapping[Any, float]) -> Branches:
        flow = flows(amounts, self._size)
        yield from self._on_routes(flow[0].sum(), None)
        if len(self._network.types) > 1:
            yield from self._on_types(amounts)
        if self._network.reversible:
            flow = np.triu(flow + flow.T)
        for a, b in fractional({(a, b): flow[a, b] for a, b in np.argwhere(flow).tolist()}):
            arcs = np.zeros(flow.shape, dtype=bool)
            arcs[a, b], arcs[b, a] = True, self._network.reversible
            below, name = math.floor(flow[a, b]), f"drive[{a},{b}]"
            yield ArcSum(arcs, ">=", below + 1, name), ArcSum(arcs, "<=", below, name)

    def _on_types(self, amounts: Mapping[Any, float]) -> Branches:
        visits: dict[tuple[int, int], float] = defaultdict(float)
        for route, amount in amounts.items():
            for node in (0, *route.content.stops):
                visits[node, route.content.truck] += amount
        for truck in range(len(self._network.types)):
            yield from self._on_routes(visits.pop((0, truck), 0), truck)
        for node, truck in itertools.islice(fractional(visits), ASSIGNMENTS):
            yield self._on_visits(node, 0, f"edges[{node}] of type {truck}", truck)

    def _on_routes(self, routes: float, truck: int | None) -> Branches:
        if abs(routes - round(routes)) > 0.05:
            name = "depot's edges" if truck is None else f"depot's edges of type {truck}"
            yield self._on_visits(0, math.floor(routes), name, truck)

    def _on_visits(self, node: int, below: int, name: str, truck: int | None) -> tuple[ArcSum, ArcSum]:
        own = np.arange(self._size) == node
        arcs = own[:, None] != own
        return ArcSum(arcs, ">=", 2 * below + 2, name, truck), ArcSum(arcs, "<=", 2 * below, name, truck)


def _rounded(amounts: Mapping[Any, float]) -> list[Tour]:
    """The routes by falling value, each without the customers of those before it."""
    tours, served = [], set[int]()
    for route in sorted(amounts, key=amounts.__getitem__, reverse=True):
        if stops := tuple(stop for stop in route.content.stops if stop not in served):
            tours.append(Tour(stops, route.content.truck))
            served.update(stops)
    return tours
