"""The fast exact method: a master over truck counts, with decks left to the bin-packing checkers."""

import math

from decomp import Model, Point, Run, total
from decomp.problems.late_delivery.instance import Instance
from decomp.problems.late_delivery.plan import Plan
from master.late_delivery import greedy
from master.late_delivery.counting import CountingMaster
from master.late_delivery.decks import DeckCuts, Decks
from master.late_delivery.depot import Depot

FIRST_PHASE = 0.85
"""Its share of the time limit."""

TOLL = 0.3
"""The share of the gap that a truck must add to the start plan."""

# The start plan is good, so only the heuristics that search near it pay. The solver's own cuts prove the bound.
_NEAR_THE_START = {"heuristics": "fast", "heuristics/rins/freq": 10, "heuristics/rens/freq": 0}
_FEW_NODES = {"heuristics": "off", "conflict/enable": False, "presolving/maxrestarts": 0, "limits/gap": 1e-4}
_FEW_NODES["misc/allowstrongdualreds"] = False  # they lose plans where prices span many digits


def solve(instance: Instance, run: Run, *, deck_cuts: DeckCuts) -> None:
    depot, first = Depot(instance), run.deadline.within(FIRST_PHASE * run.deadline.remaining)
    greedy.start(depot, run, 0.3)
    master = CountingMaster(Model(maximize=True, deadline=run.deadline), depot)
    master.model.tune(scip=_NEAR_THE_START)
    decks = Decks(master, depot, run, deck_cuts)
    if not run.done:
        _round_split_units(master, depot, decks, run, first.remaining / 4)
    decks.search(first.remaining)
    greedy.explain_first_phase(run, first, master.limit)
    with run.phase("trucks"):
        _save_trucks(master, depot, decks, run)
        greedy.top_up(depot, run, master.limit)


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
        if (plan := decks.sketch(rows, seconds)) is not None:
            run.offer(_without_light_trucks(plan, master, depot, decks, run, seconds))


def _without_light_trucks(
    plan: Plan, master: CountingMaster, depot: Depot, decks: Decks, run: Run, seconds: float
) -> Plan:
    """Within a gap, leave at home the trucks that add next to nothing.

    With them, the second phase would have to prove that one truck fewer loses that little, which is as hard as gap 0.
    """
    units = depot.units(plan)
    toll = TOLL * run.gap * sum(depot.orders[position].weight * count for position, count in units.items())
    heavy = [position for position, order in enumerate(depot.orders) if order.weight > toll]
    if units.keys() <= set(heavy):
        return plan
    rows = [master.allocation.units[position] == units.get(position, 0) for position in heavy]
    objective = master.model.objective + toll * (len(plan.trucks) - total(master.counts))
    leaner = decks.sketch(rows, seconds, objective)
    return leaner if leaner is not None and len(leaner.trucks) < len(plan.trucks) else plan


def _save_trucks(master: CountingMaster, depot: Depot, decks: Decks, run: Run) -> None:
    """Ask for one truck fewer until that is refuted. Before each try, see what the same units need."""
    trucks, deadline = math.inf, run.deadline.within(0.95 * run.deadline.remaining)
    while not run.done and not deadline.expired and run.objective < trucks:
        units = depot.units(run.plan)
        rows = [var == units.get(position, 0) for position, var in enumerate(master.allocation.units)]
        if (plan := decks.sketch(rows, deadline.remaining / 2)) is not None:
            run.offer(plan)
        trucks = run.objective
        decks.search(deadline.remaining, at_most=int(trucks) - 1)
    for fewer in (4, 2):  # without a proof, at least a fair bound
        if not run.done:
            decks.search(run.deadline.remaining / 2, at_most=int(run.objective) - fewer)
