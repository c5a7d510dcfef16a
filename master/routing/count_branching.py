"""Branching for a master whose routes may share customers: on trucks, visits, edges and failed clusters."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from decomp import Run, Verdict
from decomp.engine.column_generation.branching import fractional
from master.routing.branch_and_cut import PATIENCE, Routing
from master.routing.edges import connected_parts
from subproblems.route_pricing.routes import ArcSum, Floats, flows
from subproblems.route_splits import Cluster

Weights = NDArray[np.int16]

VISITS = 4
"""So many candidates count a customer's visits. The others count an edge."""


class CountBranching:
    """The routes only relax the loading. So once all edge counts are whole, the edge master's checkers decide."""

    def __init__(self, routing: Routing, run: Run) -> None:
        self._routing, self._run = routing, run
        self._size, self._undirected = len(routing.network.distances), routing.network.reversible

    def __call__(self, amounts: Mapping[Any, float]) -> Iterator[tuple[ArcSum, ...]]:
        visits, edges = flows(amounts, self._size).sum(axis=1), self._edges(amounts)
        if abs(visits[0] - round(visits[0])) > 0.01:
            yield _either(self._leaving([0]), visits[0], "trucks")
            return
        for node in itertools.islice(fractional(dict(enumerate(visits.tolist()))), VISITS):
            yield _either(self._leaving([node]), visits[node], f"visits[{node}]")
        open_edges = list(fractional({(a, b): edges[a, b] for a, b in np.argwhere(edges).tolist()}))
        for a, b in open_edges:
            yield _either(self._edge(a, b), edges[a, b], f"drive[{a},{b}]")
        if open_edges:
            return
        if (plan := self.plan(amounts)) is not None:
            self._run.offer(plan)
        elif failed := [cluster for cluster, verdict in self._verdicts(edges).items() if verdict.kind == "infeasible"]:
            cluster = min(failed, key=lambda cluster: len(cluster.edges))
            yield self._other_than(cluster, round(visits[cluster.customers].sum()))

    def plan(self, amounts: Mapping[Any, float]) -> Any:
        """A plan with the edge counts of these routes, which must be whole. None if none is found."""
        verdicts = self._verdicts(self._edges(amounts)).values()
        if any(verdict.kind != "feasible" for verdict in verdicts):
            return None
        return self._routing.plan_of([trip for verdict in verdicts for trip in verdict.witness])

    def _other_than(self, cluster: Cluster, visits: int) -> tuple[ArcSum, ...]:
        """Its customers have another edge. Or they have none, and either more visits or one edge less often.

        Otherwise they have exactly the edges that failed, as for `ClusterCut`.
        """
        own = np.sum([self._edge(a, b) for a, b, _ in cluster.edges], axis=0, dtype=np.int16)
        leaving = self._leaving(cluster.customers)
        others = (leaving | leaving.T) * (own == 0)
        return (
            ArcSum(others, ">=", 1, "other edges"),
            ArcSum(leaving * own - visits * others, ">=", visits + 1, "visits on the same edges"),
            *(ArcSum(self._edge(a, b) + n * others, "<=", n - 1, f"drive[{a},{b}]") for a, b, n in cluster.edges),
        )

    def _edges(self, amounts: Mapping[Any, float]) -> Floats:
        flow = flows(amounts, self._size)
        return np.triu(flow + flow.T) if self._undirected else flow

    def _verdicts(self, edges: Floats) -> dict[Cluster, Verdict]:
        used = [(a, b, round(edges[a, b])) for a, b in np.argwhere(edges > 0.5).tolist()]
        clusters = [Cluster(tuple(part), not self._undirected) for part in connected_parts(used, self._size)]
        return self._run.check(self._routing.checkers, clusters, patience=PATIENCE)

    def _edge(self, a: int, b: int) -> Weights:
        arcs = np.zeros((self._size, self._size), dtype=np.int16)
        arcs[a, b], arcs[b, a] = 1, self._undirected
        return arcs

    def _leaving(self, nodes: list[int]) -> Weights:
        arcs = np.zeros((self._size, self._size), dtype=np.int16)
        arcs[nodes] = 1
        np.fill_diagonal(arcs, 0)
        return arcs


def _either(arcs: Weights, value: float, name: str) -> tuple[ArcSum, ArcSum]:
    return ArcSum(arcs, ">=", math.floor(value) + 1, name), ArcSum(arcs, "<=", math.floor(value), name)
