"""The exact method for deliveries without splits: a plan from annealing, then branch-cut-and-price over routes."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module

from decomp import Run
from master.routing import annealing
from master.routing.branch_and_cut import LARGE, STEPS, Routing
from master.routing.radial import radial_bound, round_trips
from master.routing.route_master import RouteMaster, RouteRules
from subproblems.route_pricing import pricer

FIRST_SHARE = 0.05
"""Of the edge master's steps of annealing. The routes of the LP improve a plan faster than more steps would."""


def branch_and_price(routing: Routing, rules: RouteRules, run: Run) -> None:
    run.prove(radial_bound(round_trips(routing.distances), routing.fleet))
    customers = len(routing.distances) - 1
    # Past LARGE, a proof is unlikely, so the plan matters more.
    steps, share = (FIRST_SHARE * STEPS, 0.15) if customers <= LARGE else (STEPS, 0.4)
    with _annealing(routing, run, int(steps * max(customers, 10) ** 2), share):
        if not run.done:
            master = RouteMaster(routing.distances, rules, routing.fleet, routing.routes_of, routing.vehicles)
            run.search(master.model)


@contextmanager
def _annealing(routing: Routing, run: Run, steps: int, share: float) -> Iterator[None]:
    """One worker anneals before the search, for a share of the time at most. With more, one anneals beside it."""
    if run.plan is None or run.done:
        yield
    elif run.workers == 1:
        routing.improve(steps, 10 * run.seed, run.deadline.within(share * run.deadline.remaining))
        yield
    else:
        deadline = run.deadline.within(2 * share * run.deadline.remaining)
        import_module("subproblems.compiled")  # numba breaks if two threads import it at once

        def anneal() -> None:
            for attempt in itertools.takewhile(lambda _: not deadline.expired, range(2)):
                routing.improve(steps * 2**attempt, 10 * run.seed + attempt, deadline)

        with ThreadPoolExecutor(1) as pool:
            annealed = pool.submit(anneal)
            try:
                yield
            finally:
                deadline.stop()
            annealed.result()


def warm_up() -> None:
    """Compile all loops of the routing methods."""
    annealing.warm_up()
    pricer.warm_up()
