"""The checkers of a cluster. A witness is its loaded trucks."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from decomp import Deadline, Verdict
from subproblems.effort import Effort, Exhausted
from subproblems.fleet_loading.counts import Share, shares
from subproblems.fleet_loading.dealing import deal
from subproblems.fleet_loading.exhaustive import exhaust
from subproblems.fleet_loading.orders import Orders
from subproblems.route_splits import MAX_TRUCKS, Cluster, splits_by_type


def _candidates(orders: Orders, cluster: Cluster, effort: Effort) -> Iterator[tuple[Share, ...]]:
    if cluster.trucks > MAX_TRUCKS:
        raise Exhausted
    for tours in splits_by_type(cluster, effort, orders.in_time):
        yield from shares(orders, tours, effort)


@dataclass(frozen=True)
class Deal:
    """Deals pallets for the first few splits and counts."""

    orders: Orders
    tries: int = 3
    steps: int = 2000
    name = "deal"
    heuristic = True

    def __call__(self, cluster: Cluster, deadline: Deadline) -> Verdict:
        effort = Effort(deadline, self.steps)
        with suppress(Exhausted):
            for candidate in islice(_candidates(self.orders, cluster, effort), self.tries):
                if (trips := deal(self.orders, candidate, effort)) is not None:
                    return Verdict.feasible(trips)
        return Verdict.unknown()


@dataclass(frozen=True)
class FleetSearch:
    """Tries every split, every count and every choice of pallets. Hard candidates wait until the easy ones are done."""

    orders: Orders
    name = "fleet_search"

    def __call__(self, cluster: Cluster, deadline: Deadline) -> Verdict:
        candidates = _candidates(self.orders, cluster, Effort(deadline))
        steps, first = 300, True
        while True:
            hard = []
            try:
                for candidate in candidates:
                    try:
                        trips = deal(self.orders, candidate, Effort(deadline, steps)) if first else None
                        trips = trips or exhaust(self.orders, candidate, Effort(deadline, steps))
                    except Exhausted:
                        hard.append(candidate)
                        continue
                    if trips is not None:
                        return Verdict.feasible(trips)
            except Exhausted:
                return Verdict.unknown()
            if not hard:
                return Verdict.infeasible()
            candidates, steps, first = iter(hard), 8 * steps, False
