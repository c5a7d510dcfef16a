"""The exact method on the edge master: LP bound, narrowing, then one tree over edge counts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from decomp import Checker, Deadline, Point, Row, Run, Var
from master.notes import note_if_unproven, note_undecided
from master.routing.edges import CountingMaster, EdgeMaster
from master.routing.fleet_edges import FleetEdgeMaster
from master.routing.radial import network_bound, round_trips
from subproblems.fleet_size import FleetSize
from subproblems.network import Network
from subproblems.route_splits import Tour

MAX_EDGES = 50_000
"""Past this, not even the LP is built: the bound is the radial one."""
MAX_THRESHOLDS = 50_000
"""Past this, no tree is searched: the bound is the LP's."""
SMALL, FEW_TRUCKS = 16, 8
"""Up to these, the first tree starts from the savings plan, so that easy instances never wait for compiled code."""
MEDIUM, LARGE = 40, 100
"""The most customers for a first tree, and for three runs of annealing rather than one."""
FIRST_NODES = 1000
STEPS = 400
"""Steps of annealing for each pair of customers."""
PATIENCE = 2.0
SCIP_SETTINGS = {
    "heuristics": "off",  # their points hardly ever survive the capacity cuts
    "separating": "off",
    "presolving": "fast",
    "presolving/maxrestarts": 0,
    "presolving/donotmultaggr": True,
    "conflict/enable": False,
    "branching/pscost/priority": 100_000,  # strong branching sees no cuts, and sends its points to the checkers
}


@dataclass(frozen=True)
class Routing:
    """What a problem tells the routing master. A checker's witness lists its cluster's trips."""

    network: Network
    max_visits: Sequence[int]
    fleet: FleetSize
    checkers: Sequence[Checker]
    capacity_cuts: Callable[[EdgeMaster, FleetSize], Callable[[Point], list[Row]]]
    cluster_cut: Callable[[CountingMaster], Any]
    plan_of: Callable[[list[Any]], Any]
    tours_of: Callable[[Any], Sequence[Tour]]
    improve: Callable[[int, int, Deadline, Sequence[Tour] | None], None]
    """Given steps, a seed and a deadline, it anneals routes without splits, or else the best plan, and offers plans."""
    fleet_cuts: Any = None
    """In place of `capacity_cuts` for several types of truck, made from each type's edge master and the fleet."""

    @property
    def steps(self) -> int:
        """Of a full run of annealing."""
        return STEPS * max(len(self.network.distances) - 1, 10) ** 2

    def anneal(self, run: Run, length: float, attempts: range, share: float) -> None:
        """Each attempt has this share of a full run's steps, and all together a `share` of the time that is left."""
        deadline = run.deadline.within(share * run.deadline.remaining)
        for attempt in attempts:
            if run.plan is not None and not run.done and not deadline.expired:
                self.improve(int(length * self.steps), 10 * run.seed + attempt, deadline, None)


def relaxed_master(routing: Routing, run: Run) -> EdgeMaster | FleetEdgeMaster:
    network = routing.network
    master: EdgeMaster | FleetEdgeMaster
    if len(network.types) == 1:
        master = EdgeMaster(network.costs(0), routing.max_visits, run.deadline, directed=not network.reversible)
        master.visits[0].upper = min(master.visits[0].upper, network.types[0].count)
        separate = routing.capacity_cuts(master, routing.fleet)
    else:
        master = FleetEdgeMaster(network, routing.max_visits, run.deadline)
        separate = routing.fleet_cuts(master.layers, routing.fleet)

    def encode(plan: Any) -> dict[Var, float] | None:
        tours = routing.tours_of(plan)
        return master.values(tour.stops for tour in tours) if isinstance(master, EdgeMaster) else master.values(tours)

    master.model.on_fractional(separate)
    master.model.lazy(separate)
    master.model.plans(
        decode=lambda point, witnesses: routing.plan_of([trip for trips in witnesses.values() for trip in trips]),
        encode=encode,
    )
    return master


def branch_and_cut(routing: Routing, run: Run) -> None:
    """Most instances end in a short first tree. The others get a strong plan, and then a tree that it narrows."""
    first_tree(routing, run)
    last_tree(routing, run)


def first_tree(routing: Routing, run: Run, nodes: int = FIRST_NODES) -> None:
    trips, customers = round_trips(routing.network.least_costs), len(routing.network.distances) - 1
    run.prove(network_bound(routing.network, routing.fleet))
    if customers <= MEDIUM and not run.done:
        if customers > SMALL or routing.fleet.thorough(tuple(range(1, customers + 1))) > FEW_TRUCKS:
            routing.anneal(run, 0.1, range(1), 0.2)
        search_edges(routing, run, trips, node_limit=nodes // max(1, customers // SMALL) ** 2, share=0.25)


def last_tree(routing: Routing, run: Run) -> None:
    trips, customers = round_trips(routing.network.least_costs), len(routing.network.distances) - 1
    searchable = len(routing.network.types) * customers**2 <= 2 * MAX_EDGES
    if not searchable:
        note_if_unproven(
            run,
            f"the master would have over {MAX_EDGES:,} edges, so only heuristics run: for a proof, split the "
            "customers into regions",
        )
    routing.anneal(run, 1, range(1, 4 if customers <= LARGE else 2), 0.6 if searchable else 0.95)
    if searchable:
        routing.fleet.deepen(run.deadline)
        search_edges(routing, run, trips, node_limit=None, share=1)


def search_edges(routing: Routing, run: Run, trips: list[float], node_limit: int | None, share: float) -> None:
    if run.done:
        return
    master = relaxed_master(routing, run)
    model = master.model
    relaxed = run.relax(model)
    if relaxed is None or run.done:
        return
    master.narrow(relaxed, trips, run.objective)
    if master.threshold_count() > MAX_THRESHOLDS:
        if node_limit is None:
            note_if_unproven(
                run,
                f"the master would need over {MAX_THRESHOLDS:,} binaries, so the bound is its LP's: for a proof, split "
                "the customers into regions, or use rules.split_delivery=false",
            )
        return
    master.add_thresholds()
    cut = routing.cluster_cut(master)
    model.on_incumbent(split=master.clusters, check=routing.checkers, cut=cut, patience=PATIENCE)
    model.tune(scip=SCIP_SETTINGS)
    run.search(model, node_limit=node_limit, time_limit=share * run.deadline.remaining)
    if node_limit is None:
        note_undecided(run, "whether some routes can be loaded")
