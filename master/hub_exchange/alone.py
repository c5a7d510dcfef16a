"""The baseline without collaboration: each supplier delivers from its own stock.

Suppliers that share no product are solved apart. A lone one has a routing problem with a limited fleet. Those that
share a product have a graph for each tour, and amounts that must add up to the demand.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import decomp
from decomp import Deadline, Model, Point, Run, Var, total
from decomp.problems.distances import tour_length
from master.hub_exchange.network import Network, Tours
from master.routing.branch_and_cut import MAX_EDGES, SCIP_SETTINGS
from master.routing.edges import EdgeMaster, walks
from master.routing.savings import merge_by_savings
from subproblems.fleet_size import Counts, FleetSize, Sizes
from subproblems.restocking.depots import Depots, Goods


class Part(NamedTuple):
    """The deliveries of some suppliers. `amounts` goes by supplier and consumer."""

    tours: Tours
    amounts: dict[tuple[int, int], Goods]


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
    for number, group in enumerate(groups):
        if not run.done:
            deadline = run.deadline.within(run.deadline.remaining / (len(groups) - number))
            parts[number], bound = _solved(network, group, parts[number], capacity_cuts, run, deadline)
            bounds[number] = max(bounds[number], bound)
            report()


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


def _solved(
    network: Network, group: Sequence[int], start: Part | None, capacity_cuts: Any, run: Run, deadline: Deadline
) -> tuple[Part | None, float]:
    """The group's best deliveries, and a bound on their length."""
    depots, model = network.depots, Model(deadline=run.deadline)
    graphs: list[tuple[int, list[int], EdgeMaster]] = []
    sent: dict[tuple[int, int], dict[int, dict[int, Var]]] = {}  # by graph and consumer
    edges = sum(len(_own(depots, s)) ** 2 // 2 * _most_tours(depots, s, len(group)) for s in group)
    if edges > MAX_EDGES or deadline.expired:
        return start, 0
    for s in group:
        own = _own(depots, s)
        for _ in range(_most_tours(depots, s, len(group))):
            graph = EdgeMaster(network.from_depot(s, list(own)), [1] * (len(own) + 1), run.deadline, model)
            loads = [[0, *(sum(goods.values()) for goods in own.values())]]
            fleet = (FleetSize if len(group) == 1 else _Optional)(loads, [max(depots.capacity[s], 1e-9)])
            separate = capacity_cuts(graph, fleet)
            model.on_fractional(separate)
            model.lazy(separate)
            graph.visits[0].upper = len(depots.routing) if len(group) == 1 else 1
            graphs.append((s, list(own), graph))
    if len(group) > 1:
        sent = _share_out(model, depots, graphs)

    def decode(point: Point, witnesses: object) -> Part | None:
        part, periods = Part({}, {}), {s: list(depots.routing) for s in group}
        for s, consumers, graph in graphs:
            for walk in walks(graph.clusters(point)):
                part.tours[s, periods[s].pop(0)] = stops = [consumers[node - 1] for node in walk]
                for i in stops:
                    amounts = sent[s, i].items() if sent else ()
                    given = {p: round(sum(point[var] for var in parts.values()), 12) for p, parts in amounts}
                    part.amounts[s, i] = {p: n for p, n in given.items() if n > 0} if sent else _own(depots, s)[i]
        return part if _exact(depots, part) else None

    def search(inner: Run) -> None:
        if start is not None:
            inner.offer(start)
        inner.search(model)

    model.plans(decode=decode)
    model.tune(scip=SCIP_SETTINGS if len(group) == 1 else {})
    options = {"solver": run.solver, "workers": run.workers, "seed": run.seed, "time_limit": None, "deadline": deadline}
    result = decomp.solve(search, verify=lambda part: _length(network, part), **options)  # type: ignore[arg-type]
    return result.plan or start, math.inf if result.status == "infeasible" else result.bound or 0


def _exact(depots: Depots, part: Part) -> bool:
    """Whether amounts that are right within a solver's tolerance are right without it."""
    taken: dict[tuple[int, int], Goods] = {}
    received: dict[tuple[int, int], float] = {}
    for slot, stops in part.tours.items():
        goods = taken[slot] = {}
        for i in stops:
            for p, amount in part.amounts[slot[0], i].items():
                goods[p], received[i, p] = goods.get(p, 0) + amount, received.get((i, p), 0) + amount
    products = {p for s, _ in part.tours for p in depots.stock[s]}
    wanted = ((i, p, n) for i, goods in enumerate(depots.demand) for p, n in goods.items() if p in products)
    fits = all(depots.carries(s, sum(goods.values())) for (s, _), goods in taken.items())
    met = all(abs(received.get((i, p), 0) - n) <= depots.slack[p] for i, p, n in wanted)
    return fits and met and depots.supplies({}, taken)


def _most_tours(depots: Depots, supplier: int, sharing: int) -> int:
    """Graphs for a supplier. Two tours that fit one truck may be merged, so all but one are over half full."""
    if sharing == 1:
        return 1
    stock, capacity = sum(depots.stock[supplier].values()), depots.capacity[supplier]
    return 1 if stock <= capacity else min(len(depots.routing), math.ceil(2 * stock / max(capacity, 1e-9)))


def _share_out(
    model: Model, depots: Depots, graphs: Sequence[tuple[int, list[int], EdgeMaster]]
) -> dict[tuple[int, int], dict[int, dict[int, Var]]]:
    """Make visits optional, and add the amounts by supplier and consumer, product and graph."""
    sent: dict[tuple[int, int], dict[int, dict[int, Var]]] = {}
    visits: dict[tuple[int, int], list[Var]] = {}
    for number, (s, consumers, graph) in enumerate(graphs):
        graph.visits[0].lower, load = 0, []
        for i, visit in zip(consumers, graph.visits[1:], strict=True):
            visit.lower = 0
            visits.setdefault((s, i), []).append(visit)
            model.add(visit <= graph.visits[0], "a visit needs a tour")
            for p in depots.demand[i].keys() & depots.stock[s].keys():
                sent.setdefault((s, i), {}).setdefault(p, {})[number] = var = model.continuous()
                model.add(var <= min(depots.demand[i][p], depots.stock[s][p]) * visit, "goods need a visit")
                load.append(var)
        model.add(total(load) <= depots.capacity[s] * graph.visits[0], "capacity")
    by_stock: dict[tuple[int, int], list[Var]] = {}
    by_demand: dict[tuple[int, int], list[Var]] = {}
    for (s, i), goods in sent.items():
        model.add(total(visits[s, i]) <= 1, "one visit")
        for p, parts in goods.items():
            by_stock.setdefault((s, p), []).extend(parts.values())
            by_demand.setdefault((i, p), []).extend(parts.values())
    for (s, p), amounts in by_stock.items():
        model.add(total(amounts) <= depots.stock[s][p], "stock")
    for (i, p), amounts in by_demand.items():
        model.add(total(amounts) == depots.demand[i][p], "demand")
    return sent
