"""The fast exact method: a master over truck counts, with decks left to the bin-packing checkers."""

import math

from decomp import Model, Point, Run
from decomp.problems.late_delivery.instance import Instance
from master.late_delivery import greedy
from master.late_delivery.counting import CountingMaster
from master.late_delivery.decks import DeckCuts, Decks
from master.late_delivery.depot import Depot

FIRST_PHASE = 0.85
"""Its share of the time limit."""

# The bound comes from rounding cuts on the credit rows. Dense cuts and conflicts only slow the many nodes.
_MANY_NODES = {
    "heuristics": "fast",
    "heuristics/rins/freq": 10,
    "heuristics/rens/freq": 0,
    "conflict/enable": False,
    "separating/maxroundsroot": 12,
    "separating/maxrounds": 1,
    "separating/gomory/freq": -1,
    "separating/zerohalf/freq": -1,
    "branching/relpscost/maxreliable": 2,
}
_FEW_NODES = {"heuristics": "off", "conflict/enable": False, "presolving/maxrestarts": 0, "limits/gap": 1e-4}


def solve(instance: Instance, run: Run, *, deck_cuts: DeckCuts) -> None:
    depot, first = Depot(instance), run.deadline.within(FIRST_PHASE * run.deadline.remaining)
    greedy.start(depot, run, 0.3)
    master = CountingMaster(Model(maximize=True, deadline=run.deadline), depot)
    master.model.tune(scip=_MANY_NODES)
    decks = Decks(master, depot, run, deck_cuts)
    if not run.done:
        _round_split_units(master, depot, decks, run, first.remaining / 4)
    decks.search(first.remaining)
    with run.phase("trucks"):
        _save_trucks(master, depot, decks, run)
        greedy.top_up(depot, run)


def _round_split_units(master: CountingMaster, depot: Depot, decks: Decks, run: Run, seconds: float) -> None:
    """If units may be split, the best truck counts are quickly found. Look for whole units near that solution."""
    split = CountingMaster(Model(maximize=True, deadline=run.deadline), depot, whole=False)
    points: list[Point] = []
    split.model.plans(decode=lambda point, witnesses: points.append(point))
    split.model.tune(scip=_FEW_NODES)
    run.search(split.model, node_limit=500, time_limit=seconds)
    if points and not run.done:
        best = max(points, key=lambda point: point[split.model.objective])
        counts = zip(master.counts, split.counts, strict=True)
        units = zip(master.allocation.units, split.allocation.units, strict=True)
        rows = [own == best[other] for own, other in counts]
        rows += [own >= math.ceil(best[other] - 1.001) for own, other in units if best[other] > 1.001]
        decks.search_near(rows, seconds)


def _save_trucks(master: CountingMaster, depot: Depot, decks: Decks, run: Run) -> None:
    """Ask for one truck fewer until that is refuted. Before each try, see what the same units need."""
    trucks = math.inf
    while not run.done and run.objective < trucks:
        units = depot.units(run.plan)
        rows = [var == units.get(position, 0) for position, var in enumerate(master.allocation.units)]
        decks.search_near(rows, run.deadline.remaining / 2)
        trucks = run.objective
        decks.search(run.deadline.remaining, at_most=int(trucks) - 1)
