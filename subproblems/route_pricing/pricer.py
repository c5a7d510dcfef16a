"""The pricers of the route master, its reduced-cost fixing of arcs, and its enumeration."""

import math
import threading
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from decomp import ColumnSum, Deadline, Duals, Expr, Priced, Row
from decomp.problems.distances import Matrix, is_symmetric
from subproblems.route_pricing.routes import ArcSum, Flags, Floats, OpenArcs, Route, SubsetRow
from subproblems.truck_balance.screen import screen_data

MAX_NODES = 256
MAX_UNITS = 2000
NEIGHBOURS = 8
"""The size of an ng-neighbourhood: the nearest customers, whose visits a label remembers."""
MAX_LABELS = 3_000_000
LABEL_STEPS = 1_000_000_000
QUICK_STEPS, EXACT_STEPS, LIST_STEPS = 300, 300_000, 2_000_000
"""The paths that a search may try: for each last stop in pricing, and in all in enumeration."""
QUICK_ARCS = 20
"""Into each customer, for the heuristic labels."""
PER_STOP = 2
NEGATIVE = -1e-8


@dataclass(frozen=True)
class Capacities:
    """What a route may carry: whole `units` of which each customer takes at least one, and further resources.

    `uses` has a line for each node. `truck` is the `screen_data` of a truck that not every order of stops suits.
    """

    units: NDArray[np.int64]
    capacity: int
    uses: Floats
    limits: Floats
    truck: tuple[Any, ...] = field(default_factory=lambda: screen_data(None))

    @property
    def any_order(self) -> bool:
        return not len(self.truck[2])

    @property
    def most_stops(self) -> int:
        return max(1, int(np.searchsorted(np.cumsum(np.sort(self.units[1:])), self.capacity, side="right")))


class _Memory(threading.local):
    """A thread's room for labels, and what its last labels for a gap were made of."""

    def __init__(self) -> None:
        self.stores: dict[tuple[int, int], Any] = {}
        self.listed: tuple[Duals, float, Any, Any] | None = None


class RoutePricer:
    """`served` has each customer's row, from node 1, and `trucks` counts routes. Several threads may use it at once."""

    def __init__(
        self, distances: Matrix, capacities: Capacities, served: Sequence[Row], trucks: Row | None = None
    ) -> None:
        self.distances = np.ascontiguousarray(distances, dtype=float)
        self.symmetric = is_symmetric(distances)
        self._capacities = capacities
        self._served, self._trucks = served, trucks
        self._size = size = len(distances)
        self._stops = capacities.most_stops
        nearness = distances + distances.T + np.where(np.arange(size) == 0, np.inf, 0)
        near = np.zeros((size, size), dtype=bool)
        np.put_along_axis(near, np.argsort(nearness, axis=1, kind="stable")[:, :NEIGHBOURS], True, axis=1)
        self._remembered, self._own = _packed(near), _packed(np.eye(size, dtype=bool))
        self._memory = _Memory()

    def column(self, stops: tuple[int, ...], cost: float | None = None) -> Route:
        if cost is None:
            cost = self._lengths(np.array([stops]))[0]
        entries = dict.fromkeys([self._served[stop - 1] for stop in stops], 1.0)
        if self._trucks is not None:
            entries[self._trucks] = 1.0
        task = None if self._capacities.any_order else stops
        return Route(stops, cost, entries, task, bytes((0, *stops)).ljust(self._stops + 2, b"\0"))

    def heuristic_labelling(self, duals: Duals, decisions: Sequence[Any], deadline: Deadline) -> Priced:
        """Keeps few labels, and searches briefly."""
        graph = self._graph(duals, decisions)
        labels = self._labels(graph, NEGATIVE, exact=False)
        return Priced(() if labels is None else self._best(graph, labels, duals, QUICK_STEPS).columns)

    def exact_labelling(self, duals: Duals, decisions: Sequence[Any], deadline: Deadline) -> Priced:
        """If the search gives up, the bound is that of the labels, which relax elementarity and loading."""
        graph = self._graph(duals, decisions)
        if (labels := self._labels(graph, NEGATIVE, exact=True)) is None:
            return Priced()
        relaxed = (
            labels[1][node, count - 1] + graph[0][node, 0] for node, count in enumerate(labels[4][:, -1]) if count
        )
        for steps in (10 * QUICK_STEPS, EXACT_STEPS):
            deadline.check()
            if (priced := self._best(graph, labels, duals, steps)).bound is not None or len(priced.columns) > 10:
                break
        return priced if priced.bound is not None else Priced(priced.columns, min([NEGATIVE, *relaxed]))

    def fix(self, duals: Duals, decisions: Sequence[Any], gap: float, deadline: Deadline) -> OpenArcs | None:
        from subproblems.route_pricing.labelling_kernel import useful_arcs

        graph, labels = self._within(duals, decisions, gap)
        if labels is None:
            return None
        opposite = labels if self.symmetric else self._store(graph, 1)
        if not self.symmetric and not _label(_reversed(graph), opposite, labels, graph[2], gap, True):
            return None
        useful = useful_arcs(graph, labels, opposite, gap)
        return OpenArcs((useful | useful.T) & np.isfinite(graph[0]) if self.symmetric else useful)

    def enumerate(
        self, duals: Duals, decisions: Sequence[Any], gap: float, limit: int, deadline: Deadline
    ) -> list[Route] | None:
        from subproblems.route_pricing.search_kernel import all_routes

        graph, labels = self._within(duals, decisions, gap)
        if labels is None:
            return None
        # Under a decision on arcs, an equally long route may belong to another node, which would leave out its own.
        ties = not any(isinstance(decision, ColumnSum) for decision in decisions)
        rules = self._capacities.any_order, self.symmetric, ties
        routes = np.zeros((limit, self._stops), dtype=np.int64)
        truck, order = self._capacities.truck, _predecessors(graph[0])
        count = all_routes(graph, labels, truck, order, self.distances, gap, LIST_STEPS, rules, routes)
        return None if count < 0 else self._columns(routes[:count])

    def _within(self, duals: Duals, decisions: Sequence[Any], gap: float) -> tuple[Any, Any]:
        """The graph, and labels for all routes within the gap. Those for a wider gap at the same duals will do."""
        if (listed := self._memory.listed) is None or listed[0] is not duals or listed[1] < gap or listed[3] is None:
            graph = self._graph(duals, decisions)
            listed = self._memory.listed = duals, gap, graph, self._labels(graph, gap, exact=True)
        return listed[2:]

    def _graph(self, duals: Duals, decisions: Sequence[Any]) -> tuple[Any, ...]:
        """The pricing problem, as the labelling kernel describes it."""
        prices = (
            np.array([0.0 if self._trucks is None else duals[self._trucks], *(duals[row] for row in self._served)]) / 2
        )
        arcs, cuts, penalties = self.distances - (prices[:, None] + prices), [], []
        for row, dual in duals.sums.items():
            if isinstance(row, ArcSum):
                arcs -= dual * row.arcs
            elif isinstance(row, SubsetRow):
                cuts.append(row)
                penalties.append(-dual)
            else:
                raise TypeError(f"routes cannot be priced under the row {row}")
        np.fill_diagonal(arcs, math.inf)
        if fixed := [decision for decision in decisions if isinstance(decision, OpenArcs)]:
            arcs[~fixed[-1].arcs] = math.inf  # each allows no more than those before it
        memory, members = (
            _packed(np.array([getattr(cut, part) for cut in cuts], dtype=bool).reshape(-1, self._size).T)
            for part in ("memory", "members")
        )
        kept, flipped = np.hstack([self._remembered, memory]), np.hstack([self._own, members])
        own, words = self._capacities, self._own.shape[1]
        return arcs, own.units, own.capacity, own.uses, own.limits, kept, flipped, np.array(penalties), words

    def _store(self, graph: tuple[Any, ...], number: int) -> Any:
        """Room for labels. Memory that no label reaches is never touched."""
        width, shape = graph[5].shape[1], (self._size, min(MAX_LABELS // self._size, 50_000))
        if (number, width) not in self._memory.stores:
            self._memory.stores = {key: store for key, store in self._memory.stores.items() if key[0] != number}
            bits, uses = np.empty((*shape, width), dtype=np.uint64), np.empty((*shape, len(graph[4])))
            ends = np.zeros((self._size, graph[2] + 1), dtype=np.int64)
            self._memory.stores[number, width] = np.empty(shape), np.empty(shape), bits, uses, ends
        return self._memory.stores[number, width]

    def _labels(self, graph: tuple[Any, ...], threshold: float, *, exact: bool) -> Any:
        """The labels from the depot, or None if they are too many."""
        self._memory.listed = None
        labels = opposite = self._store(graph, 0)
        if not self.symmetric:
            opposite = self._store(graph, 1)
            if not _label(_reversed(graph), opposite, opposite, graph[2] // 2, threshold, exact):
                return None
        return labels if _label(graph, labels, opposite, graph[2], threshold, exact) else None

    def _best(self, graph: tuple[Any, ...], labels: Any, duals: Duals, steps: int) -> Priced:
        """The best routes for each last stop. The bound holds if the labels are exact."""
        from subproblems.route_pricing.search_kernel import best_routes

        barred = Counter(route.content[-1] for route in duals.forbidden)  # type: ignore[index]
        costs = np.zeros((self._size, PER_STOP + max(barred.values(), default=0)))
        routes, order = np.zeros((*costs.shape, self._stops), dtype=np.int64), _predecessors(graph[0])
        complete = best_routes(graph, labels, self._capacities.truck, order, NEGATIVE, steps, costs, routes)
        found = costs < NEGATIVE
        priced = zip(self._columns(routes[found]), costs[found].tolist(), strict=True)
        allowed = {route: cost for route, cost in priced if route not in duals.forbidden}
        bound = min([NEGATIVE, *allowed.values()]) if complete else None
        if self.symmetric:  # a route and its reverse are one column to the LP
            return Priced(list({min(r.packed, _mirrored(r)): r for r in allowed}.values()), bound)
        return Priced(list(allowed), bound)

    def _columns(self, routes: NDArray[np.int64]) -> list[Route]:
        pairs = zip(routes.tolist(), self._lengths(routes), strict=True)
        return [self.column(tuple(filter(None, stops)), length) for stops, length in pairs]

    def _lengths(self, routes: NDArray[np.int64]) -> list[float]:
        nodes = np.pad(routes, ((0, 0), (1, 1)))
        legs = np.where(nodes[:, :-1] != nodes[:, 1:], self.distances[nodes[:, :-1], nodes[:, 1:]], 0)
        return list(map(float, legs.sum(axis=1)))


def _label(graph: tuple[Any, ...], labels: Any, opposite: Any, most: int, threshold: float, exact: bool) -> bool:
    from subproblems.route_pricing.labelling_kernel import label

    order = _predecessors(graph[0])
    if not exact:
        order[:, QUICK_ARCS:] = 0
    return label(graph, labels, opposite, order, most, threshold, exact, LABEL_STEPS)


def _mirrored(route: Any) -> bytes:
    return bytes((0, *route.content[::-1])).ljust(len(route.packed), b"\0")


def _packed(flags: Flags) -> NDArray[np.uint64]:
    """Each line as words of 64 bits."""
    padded = np.zeros((len(flags), -(-flags.shape[1] // 64) * 64), dtype=bool)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)


def _reversed(graph: tuple[Any, ...]) -> tuple[Any, ...]:
    return np.ascontiguousarray(graph[0].T), *graph[1:]


def _predecessors(arcs: Floats) -> NDArray[np.int64]:
    """For each node, the customers with an arc to it, cheapest first, and then the depot."""
    into = np.ascontiguousarray(arcs.T)
    into[:, 0] = math.inf
    order = np.argsort(into, axis=1, kind="stable")
    return np.where(np.isfinite(np.take_along_axis(into, order, axis=1)), order, 0)


def warm_up() -> None:
    """Compile the loops into numba's cache, so that no solve has to."""
    served = [Row(Expr(), "==", 1)]
    capacities = Capacities(np.array([0, 1], dtype=np.int64), 1, np.zeros((2, 0)), np.zeros(0))
    pricer, duals = RoutePricer(1 - np.eye(2), capacities, served), Duals({served[0]: 3.0}, {}, ())
    pricer.exact_labelling(duals, (), Deadline())
    pricer.enumerate(duals, (), 1.0, 1, Deadline())
    pricer.fix(duals, (), 1.0, Deadline())
