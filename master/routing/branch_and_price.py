"""The exact method for deliveries without splits: a plan from annealing, then branch-cut-and-price over routes."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module

from decomp import Model, Run
from master.routing import annealing
from master.routing.branch_and_cut import LARGE, Routing
from master.routing.radial import network_bound
from master.routing.route_master import RouteMaster, RouteRules
from subproblems.route_pricing import fleet_pricer
from subproblems.route_splits import Tour

FIRST_SHARE = 0.05
"""Of the edge master's steps of annealing. The routes of the LP improve a plan faster than more steps would."""
GUIDED_SHARE = 0.025
"""The same for a run from a rounded LP solution, which knows how many trucks of each type pay."""
UNSPLIT_NODES = 20


def branch_and_price(routing: Routing, rules: RouteRules, run: Run, share_of_time: float = 1) -> None:
    """The search gets a share of the time that annealing leaves."""
    network = routing.network
    run.prove(network_bound(network, routing.fleet))
    # Past LARGE, a proof is unlikely, so the plan matters more.
    length, share = (FIRST_SHARE, 0.15) if len(network.distances) - 1 <= LARGE else (1, 0.4)
    with _annealing(routing, run, length, share):
        if not run.done:
            run.search(_model(routing, rules, run), time_limit=share_of_time * run.deadline.remaining)


def search_unsplit(routing: Routing, rules: RouteRules, run: Run) -> None:
    """Where splits are allowed, the best plan without any is a good start, which annealing alone may miss."""
    routing.anneal(run, FIRST_SHARE, range(1), 0.1)
    if not run.done:
        seconds = 0.25 * run.deadline.remaining
        run.search(_model(routing, rules, run), restricted=True, time_limit=seconds, node_limit=UNSPLIT_NODES)


def _model(routing: Routing, rules: RouteRules, run: Run) -> Model:
    seeds = itertools.count(100 * run.seed)

    def guided(tours: list[Tour]) -> None:
        deadline = run.deadline.within(0.1 * run.deadline.remaining)
        routing.improve(int(GUIDED_SHARE * routing.steps), next(seeds), deadline, tours)

    # Without windows and types, the first annealing is mostly so good that these runs only delay the proof.
    return RouteMaster(
        routing.network, rules, routing.fleet, routing.tours_of, None if routing.network.plain else guided
    ).model


@contextmanager
def _annealing(routing: Routing, run: Run, length: float, share: float) -> Iterator[None]:
    """One worker anneals before the search, for a share of the time at most. With more, one anneals beside it."""
    if run.plan is None or run.done:
        yield
    elif run.workers == 1:
        routing.anneal(run, length, range(1), share)
        yield
    else:
        deadline = run.deadline.within(2 * share * run.deadline.remaining)
        import_module("subproblems.compiled")  # numba breaks if two threads import it at once

        def anneal() -> None:
            for attempt in itertools.takewhile(lambda _: not deadline.expired, range(2)):
                routing.improve(int(length * routing.steps) * 2**attempt, 10 * run.seed + attempt, deadline, None)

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
    fleet_pricer.warm_up()
