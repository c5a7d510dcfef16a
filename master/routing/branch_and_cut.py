"""The exact method of every routing problem: LP bound, narrowing, then one tree over edge counts."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from decomp import Checker, Point, Row, Run
from decomp.problems.distances import Matrix
from master.routing.edges import EdgeMaster
from master.routing.radial import radial_bound, round_trips
from subproblems.fleet_size import FleetSize
from subproblems.route_splits import Stops

MAX_EDGES = 50_000
"""Past this, not even the LP is built: the bound is the radial one."""
MAX_THRESHOLDS = 50_000
"""Past this, no tree is searched: the bound is the LP's."""
PATIENCE = 2.0


@dataclass(frozen=True)
class Routing:
    """What a problem tells the routing master. A checker's witness lists its cluster's trips."""

    distances: Matrix
    max_visits: Sequence[int]
    fleet: FleetSize
    checkers: Sequence[Checker]
    capacity_cuts: Callable[[EdgeMaster, FleetSize], Callable[[Point], list[Row]]]
    cluster_cut: Callable[[EdgeMaster], Any]
    plan_of: Callable[[list[Any]], Any]
    routes_of: Callable[[Any], Iterable[Stops]]


def relaxed_master(routing: Routing, run: Run) -> EdgeMaster:
    master = EdgeMaster(routing.distances, routing.max_visits, run.deadline)
    separate = routing.capacity_cuts(master, routing.fleet)
    master.model.on_fractional(separate)
    master.model.lazy(separate)
    master.model.plans(
        decode=lambda point, witnesses: routing.plan_of([trip for trips in witnesses.values() for trip in trips]),
        encode=lambda plan: master.values(routing.routes_of(plan)),
    )
    return master


def branch_and_cut(routing: Routing, run: Run, node_limit: int | None = None) -> None:
    trips = round_trips(routing.distances)
    run.prove(radial_bound(trips, routing.fleet))
    if run.done or len(trips) ** 2 > 2 * MAX_EDGES:
        return
    master = relaxed_master(routing, run)
    model = master.model
    relaxed = run.relax(model)
    if relaxed is None or run.done:
        return
    master.narrow(relaxed, trips, run.objective)
    if master.threshold_count() > MAX_THRESHOLDS:
        return
    master.add_thresholds()
    model.on_incumbent(
        split=master.clusters, check=routing.checkers, cut=routing.cluster_cut(master), patience=PATIENCE
    )
    model.tune(scip={"heuristics": "off", "separating": "off", "presolving": "fast"})
    run.search(model, node_limit=node_limit)
