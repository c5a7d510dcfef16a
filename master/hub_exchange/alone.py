"""The baseline without collaboration: each supplier delivers from its own stock.

Suppliers that share no product are solved apart. A lone one has a routing problem with a limited fleet. Those that
share a product have a graph for each tour, and amounts that must add up to the demand.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import combinations
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import decomp
from decomp import Deadline, Model, Point, Row, Run, total
from decomp.problems.distances import tour_length
from master.hub_exchange.network import ROUND_AMOUNTS, Network, Tours
from master.hub_exchange.sharing import Amounts, Graph, Sharing
from master.notes import note_if_unproven, note_undecided
from master.routing.branch_and_cut import MAX_EDGES, SCIP_SETTINGS
from master.routing.edges import EdgeMaster, walks
from master.routing.savings import merge_by_savings
from subproblems.fleet_size import Counts, FleetSize, Sizes
from subproblems.restocking.depots import Depots, Goods


class Part(NamedTuple):
    """The deliveries of some suppliers."""

    tours: Tours
    amounts: Amounts


class _Trip(NamedTuple):
    stops: tuple[int, ...]
    load: float


class _Optional(FleetSize):
    """No customer has to be visited, which leaves the capacity cuts their subtour part."""

    def quick(self, totals: Sizes) -> Counts:
        return np.zeros(totals.shape[1:], dtype=np.int64)


def solve(network: Network, run: Run, capacity_cuts: Any) -> None:
    depots = network.depots
    sharing = nx.Graph(
        pair for holders in depots.holders.values() for pair in zip(holders, holders[:1] * len(holders), strict=True)
    )
    groups = sorted(sorted(group) for group in nx.connected_components(sharing))
    parts = [
        _savings(network, group, run.deadline.within(run.deadline.remaining / 2 / len(groups))) for group in groups
    ]
    bounds = [_round_trip(network, group) for group in groups]

    def report() -> None:
        if len(found := [part for part in parts if part is not None]) == len(parts):
            tours = {slot: stops for part in found for slot, stops in part.tours.items()}
            amounts = {key: goods for part in found for key, goods in part.amounts.items()}
            hub = 0 if network.instance.rules.collaborate else None
            run.offer(network.plan(hub, tours, {}, amounts if len(groups) < len(sharing) else None))
        run.prove(sum(bounds))

    report()
    waiting = deque(number for number, group in enumerate(groups) if _edge_count(depots, group) <= MAX_EDGES)
    if too_large := [group for number, group in enumerate(groups) if number not in waiting]:
        name = list(network.instance.suppliers)[too_large[0][0]]
        note_if_unproven(
            run,
            f"the model for the tours of '{name}' would have over {MAX_EDGES:,} edges, so only the savings heuristic "
            "runs for them: for a proof, split the consumers into regions",
        )
    turns = 0  # left in this pass. A group whose share of the time ran out gets what the others leave
    while waiting and not run.done:
        turns = turns or len(waiting)
        number, deadline = waiting.popleft(), run.deadline.within(run.deadline.remaining / turns)
        parts[number], bound = _solved(network, groups[number], parts[number], capacity_cuts, run, deadline)
        bounds[number], turns = max(bounds[number], bound), turns - 1
        if deadline.expired:
            waiting.append(number)
        report()
    if not too_large:
        note_undecided(run, "whether some amounts fit", ROUND_AMOUNTS)


def _length(network: Network, part: Part) -> float:
    tours = part.tours.items()
    return sum(tour_length(network.from_depot(s, stops), range(1, len(stops) + 1)) for (s, _), stops in tours)


def _round_trip(network: Network, group: Sequence[int]) -> float:
    """To the consumer that is farthest from all of the group's suppliers."""
    consumers = {i for s in group for i in _own(network.depots, s)}
    return 2 * max(min(network.distances[network.consumers + s][i] for s in group) for i in consumers)


@lru_cache(maxsize=128)
def _own(depots: Depots, supplier: int) -> dict[int, Goods]:
    """The consumers that want something that the supplier stocks."""
    wanted = ({p: goods[p] for p in depots.stock[supplier] if p in goods} for goods in depots.demand)
    return {consumer: goods for consumer, goods in enumerate(wanted) if goods}


def _savings(network: Network, group: Sequence[int], deadline: Deadline) -> Part | None:
    """Demand goes to the nearest suppliers with stock, and the savings heuristic makes their tours."""
    depots, part = network.depots, Part({}, {})
    left, received = {s: dict(depots.stock[s]) for s in group}, dict[tuple[int, int], float]()
    pairs = [(s, i) for s in group for i in _own(depots, s)]
    for s, i in sorted(pairs, key=lambda pair: network.distances[network.consumers + pair[0]][pair[1]]):
        for p, wanted in _own(depots, s)[i].items():
            given = wanted if len(group) == 1 else min(wanted - received.get((i, p), 0), left[s][p])
            if given > 0:
                part.amounts.setdefault((s, i), {})[p] = given
                left[s][p], received[i, p] = left[s][p] - given, received.get((i, p), 0) + given
    for s in group:
        consumers = [i for own, i in part.amounts if own == s]
        trips = [_Trip((n,), sum(part.amounts[s, i].values())) for n, i in enumerate(consumers, 1)]

        def join(one: _Trip, other: _Trip, s: int = s) -> _Trip | None:
            load = one.load + other.load
            return _Trip(one.stops + other.stops, load) if depots.carries(s, load) else None

        merged, trips = merge_by_savings(network.from_depot(s, consumers), trips, join, deadline), []
        for trip in merged:  # these merges save nothing, or time was up
            fitting = next((n for n, other in enumerate(trips) if join(other, trip)), None)
            trips.append(trip if fitting is None else join(trips.pop(fitting), trip) or trip)
        if len(trips) > len(depots.routing) or not all(depots.carries(s, trip.load) for trip in trips):
            return None
        part.tours.update(
            {(s, t): [consumers[n - 1] for n in trip.stops] for t, trip in zip(depots.routing, trips, strict=False)}
        )
    return part


def _edge_count(depots: Depots, group: Sequence[int]) -> int:
    return sum(len(_own(depots, s)) ** 2 // 2 * _most_tours(depots, s, len(group)) for s in group)


def _solved(
    network: Network, group: Sequence[int], start: Part | None, capacity_cuts: Any, run: Run, deadline: Deadline
) -> tuple[Part | None, float]:
    """The group's best deliveries, and a bound on their length."""
    depots, model = network.depots, Model(deadline=run.deadline)
    graphs: list[Graph] = []
    for s in group:
        own = _own(depots, s)
        for _ in range(_most_tours(depots, s, len(group))):
            graph = EdgeMaster(network.from_depot(s, list(own)), [1] * (len(own) + 1), run.deadline, model)
            loads = [0, *(sum(goods.values()) for goods in own.values())]
            fleet = (FleetSize if len(group) == 1 else _Optional)([loads], [max(depots.capacity[s], 1e-9)])
            separate = capacity_cuts(graph, fleet)
            model.on_fractional(separate)
            model.lazy(separate)
            graph.visits[0].upper = len(depots.routing) if len(group) == 1 else 1
            graphs.append(Graph(s, list(own), graph))
    sharing = Sharing(model, depots, graphs, deadline) if len(group) > 1 else None
    model.lazy(partial(_overloads, depots, graphs[0]) if sharing is None else sharing.more_visits)

    def decode(point: Point, witnesses: object) -> Part | None:
        tours, periods = Tours(), {s: list(depots.routing) for s in group}
        for s, consumers, graph in graphs:
            for walk in walks(graph.clusters(point)):
                tours[s, periods[s].pop(0)] = [consumers[node - 1] for node in walk]
        if sharing is None:
            return Part(tours, {(group[0], i): goods for i, goods in _own(depots, group[0]).items()})
        return None if (amounts := sharing.amounts(point)) is None else Part(tours, amounts)

    def search(inner: Run) -> None:
        if start is not None:
            inner.offer(start)
        inner.search(model)

    model.plans(decode=decode)
    model.tune(scip=SCIP_SETTINGS if len(group) == 1 else {})
    options = {"solver": run.solver, "workers": run.workers, "seed": run.seed, "time_limit": None, "deadline": deadline}
    result = decomp.solve(search, verify=lambda part: _length(network, part), **options)  # type: ignore[arg-type]
    return result.plan or start, math.inf if result.status == "infeasible" else result.bound or 0


def _overloads(depots: Depots, graph: Graph, point: Point) -> Iterator[Row]:
    """The capacity cuts round generously. Consumers that overload a truck by a hair are no stretch of a tour either."""
    s, consumers, master = graph
    for walk in walks(master.clusters(point)):
        if not depots.carries(s, sum(sum(_own(depots, s)[consumers[node - 1]].values()) for node in walk)):
            inner = total(master.edges[pair] for pair in combinations(sorted(walk), 2))
            yield (inner <= len(walk) - 2).named("own_truck")


def _most_tours(depots: Depots, supplier: int, sharing: int) -> int:
    """Graphs for a supplier. Two tours that fit one truck may be merged, so all but one are over half full."""
    if sharing == 1:
        return 1
    stock, capacity = sum(depots.stock[supplier].values()), depots.capacity[supplier]
    return 1 if stock <= capacity else min(len(depots.routing), math.ceil(2 * stock / max(capacity, 1e-9)))
