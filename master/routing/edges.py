"""A master that only counts how often each edge is driven. It knows no single truck, so it has no symmetry."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise, permutations
from typing import Any, TypeVar

from decomp import Deadline, LpSolution, Model, Point, Var, total
from decomp.problems.distances import Matrix, is_symmetric
from subproblems.route_splits import Cluster, Stops

Edge = TypeVar("Edge", bound=tuple[int, ...])


def walks(clusters: Iterable[Cluster]) -> list[Stops]:
    """The routes of undirected clusters in which each customer is visited once. Subtours are left out."""
    routes = []
    for cluster in clusters:
        neighbours: dict[int, list[int]] = {}
        for a, b, _ in cluster.edges:
            neighbours.setdefault(a, []).append(b)
            neighbours.setdefault(b, []).append(a)
        path = [0, *neighbours.get(0, [])[:1]]
        while path[-1]:
            path.append(next((node for node in neighbours[path[-1]] if node != path[-2]), 0))
        if path[1:]:
            routes.append(tuple(path[1:-1]))
    return routes


def connected_parts(edges: Sequence[Edge], nodes: int) -> list[list[Edge]]:
    """Each edge begins with its two ends. The depot joins nothing."""
    leader = list(range(nodes))

    def find(node: int) -> int:
        while leader[node] != node:
            node = leader[node]
        return node

    for a, b, *_ in edges:
        if a and b:
            leader[find(a)] = find(b)
    parts: dict[int, list[Edge]] = {}
    for edge in edges:
        parts.setdefault(find(edge[0] or edge[1]), []).append(edge)
    return list(parts.values())


class CountingMaster:
    """A model with integers for the visits of each node, and for how often each edge is driven."""

    model: Model
    visits: list[Var]
    edges: dict[Any, Var]

    def threshold_count(self) -> float:
        return sum(var.upper - var.lower for var in (*self.visits[1:], *self.edges.values()))

    def add_thresholds(self) -> None:
        for var in (*self.visits[1:], *self.edges.values()):
            self.model.add_thresholds(var)


class EdgeMaster(CountingMaster):
    """Edges are undirected where the distances are symmetric, unless they must be `directed`.

    `max_visits[node]` limits a customer's trucks. It makes its own model, unless it is to be part of a larger one.
    """

    def __init__(
        self,
        distances: Matrix,
        max_visits: Sequence[int],
        deadline: Deadline,
        model: Model | None = None,
        *,
        directed: bool = False,
    ) -> None:
        self.model = model = model or Model(deadline=deadline)
        self.directed = directed or not is_symmetric(distances)
        nodes = range(len(distances))
        self.visits = [model.integer(lower=1, upper=sum(max_visits[1:]), name="trucks", priority=2)]
        self.visits += [model.integer(lower=1, upper=max_visits[n], name=f"visits[{n}]", priority=1) for n in nodes[1:]]
        self.edges: dict[tuple[int, int], Var] = {}
        ends: list[tuple[list[Var], list[Var]]] = [([], []) for _ in nodes]
        for a, b in (permutations if self.directed else combinations)(nodes, 2):
            most, length = (self._most(a, b), float(distances[a, b])) if distances[a, b] < math.inf else (0, 0)
            edge = model.integer(upper=most, cost=length, name=f"drive[{a},{b}]")
            self.edges[a, b] = edge
            ends[a][0].append(edge)
            ends[b][1].append(edge)
        for visits, (leaving, arriving) in zip(self.visits, ends, strict=True):
            for edges in (leaving, arriving) if self.directed else (leaving + arriving,):
                model.add(total(edges) == (1 if self.directed else 2) * visits, "degree")

    def narrow(self, relaxed: LpSolution, round_trips: Sequence[float], length: float) -> None:
        """Lower the upper bounds, keeping every plan that is no longer than `length`."""
        if math.isfinite(length):
            spare = length - relaxed.objective + 1e-6 * max(1.0, length)
            for var in (*self.visits, *self.edges.values()):
                if (cost := relaxed.reduced_costs[var]) > 1e-6:
                    var.upper = min(var.upper, var.lower + math.floor(max(0.0, spare) / cost))
            for visits, trip in zip(self.visits, round_trips, strict=True):
                if trip > 0:
                    visits.upper = max(
                        visits.lower, min(visits.upper, self.visits[0].upper, math.floor(length / trip + 1e-6))
                    )
        for (a, b), edge in self.edges.items():
            edge.upper = min(edge.upper, self._most(a, b))

    def clusters(self, point: Point) -> list[Cluster]:
        """The connected parts of an integer point, once the depot is taken out."""
        used = [(a, b, int(count)) for (a, b), edge in self.edges.items() if (count := point.values[edge.index])]
        return [Cluster(tuple(edges), self.directed) for edges in connected_parts(used, len(self.visits))]

    def values(self, routes: Iterable[Stops]) -> dict[Var, float] | None:
        """The point of these routes, or None if narrowing has removed it."""
        counts: Counter[Var] = Counter()
        for stops in routes:
            for a, b in pairwise((0, *stops, 0)):
                counts[self.edges[(a, b) if self.directed or a < b else (b, a)]] += 1
                counts[self.visits[b]] += 1
        return dict(counts) if all(count <= var.upper for var, count in counts.items()) else None

    def _most(self, a: int, b: int) -> float:
        """A truck drives an edge once, except from the depot to its only stop and back."""
        return min(self.visits[a].upper, self.visits[b].upper) * (1 if self.directed or a else 2)
