"""The fast exact method: local search for a plan, then a Lagrangian branch and bound or a master that counts trucks."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import decomp
from decomp import Checker, Var
from decomp.modelling.stages import CutRule
from decomp.problems.cross_dock.instance import Instance
from master.cross_dock.assignment import settled_at_once
from master.cross_dock.counting import CountingMaster
from master.cross_dock.local_search import LocalSearch
from master.cross_dock.network import Network
from master.cross_dock.options import CostCuts
from master.notes import note_undecided
from master.options import require_patience
from subproblems.bin_packing import best_fit, exact_packing
from subproblems.outbound import Convoy, Gate, OnConvoys, Trip, latest_first, truck_by_truck

PackingCuts = Callable[[Callable[[Convoy], Iterable[Var]], Mapping[tuple[int, int], Var]], CutRule]

FEW_CHOICES = 50
"""Up to this many pairs of a shipment and a dock, the master is done about as soon as numba is loaded."""
TRIAL_NODES, MASTER_TRIAL_NODES = 3000, 20
"""The nodes after which the bounds of the Lagrangian search and of the master are compared."""

# The proof takes many nodes. SCIP's cutting planes and strong branching slow each by more than they save.
_MANY_CHEAP_NODES = {
    "separating": "off",
    "presolving": "fast",
    "presolving/maxrestarts": 0,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/sbiterquot": 0.1,
    "branching/relpscost/sbiterofs": 5000,
}


def solve(
    instance: Instance,
    run: decomp.Run,
    *,
    checkers: Sequence[Checker],
    cost_cuts: CostCuts,
    packing_cuts: PackingCuts,
    patience: float | None = 2,
) -> None:
    network, patience = Network(instance), require_patience(patience)
    if settled_at_once(network, run):
        return

    def build() -> CountingMaster:
        model = decomp.Model(deadline=run.deadline)
        master = CountingMaster(model, network)
        sends = master.assignment.sends
        model.on_incumbent(
            split=master.convoys,
            check=packers,
            cut=packing_cuts(master.counts, sends),
            shrink="shipments",
            patience=patience,
        )
        cost_cut = cost_cuts(master.pays, sends, partial(run.check, checkers, patience=patience))
        model.on_incumbent(split=master.lanes, check=checkers, cut=cost_cut, pays=master.pays, patience=patience)
        model.plans(decode=master.decode, encode=master.encode)
        model.tune(scip=_MANY_CHEAP_NODES | {"heuristics": "fast" if run.plan is None else "off"})
        return master

    packers = [OnConvoys(best_fit), OnConvoys(exact_packing)]
    _find_a_plan(network, build, run)
    if not run.done and _suits_pricing(network):
        _price_lanes(network, build, run, checkers, patience)
    if not run.done:
        run.search(build().model)
    note_undecided(run, "what some lanes cost")


def _suits_pricing(network: Network) -> bool:
    plain = all(len(gate.fleet) <= 1 and not gate.limited for gate in network.docks)
    return plain and bool(network.lanes) and sum(map(len, network.inbound)) > FEW_CHOICES


def _price_lanes(
    network: Network,
    build: Callable[[], CountingMaster],
    run: decomp.Run,
    checkers: Sequence[Checker],
    patience: float | None,
) -> None:
    """Search on the Lagrangian bound, unless a trial shows the master's to be better.

    That is so where many plans tie, as subgradient steps only approach a bound that an LP meets.
    """
    from master.cross_dock.branch_and_bound import BranchAndBound  # it needs numba

    tree = BranchAndBound(network, run, checkers, patience)
    tree.search(TRIAL_NODES)
    if run.done:
        return
    bound = run.bound
    if run.search(build().model, node_limit=MASTER_TRIAL_NODES, time_limit=run.deadline.remaining / 10) <= bound:
        tree.search()


def _find_a_plan(network: Network, build: Callable[[], CountingMaster], run: decomp.Run) -> None:
    assignment = [min(docks, key=docks.__getitem__) for docks in network.inbound]
    _offer(network, assignment, [latest_first], run)
    for better in LocalSearch(network, assignment, run.seed, run.deadline).improvements():
        assignment = better
        _offer(network, assignment, [latest_first], run)
    _offer(network, assignment, [latest_first, truck_by_truck], run)
    if any(gate.limited and len(gate.fleet) > 1 for gate in network.docks):
        master = build()  # with the assignment fixed, it shares out the scarce truck types among the lanes
        for var in master.assignment.values(assignment):
            master.model.add(var == 1)
        run.search(master.model, restricted=True, node_limit=100)


def _offer(network: Network, assignment: Sequence[int], chain: Sequence[Checker], run: decomp.Run) -> None:
    """Load each lane by itself, or each dock as a whole if the lanes take more trucks than there are."""

    def loaded(gates: Sequence[Gate]) -> list[Trip] | None:
        witnesses = [verdict.witness for verdict in run.check(chain, network.tasks(gates, assignment)).values()]
        return None if None in witnesses else [trip for trips in witnesses for trip in trips]

    trips = loaded(network.lanes)
    used = Counter((trip.dock, trip.type) for trip in trips or ())
    limits = ((gate.dock, truck) for gate in network.docks for truck in gate.fleet)
    if any(truck.limit is not None and used[dock, truck.id] > truck.limit for dock, truck in limits):
        trips = loaded(network.exact_gates)
    if trips is not None:
        run.offer(network.plan(assignment, trips))
