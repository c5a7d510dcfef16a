"""The master for one hub: edges between consumers, who serves whom, and how often each lane is driven.

It knows no single tour and no timetable. Goods and tours are spread over the periods as fractions.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise, product

import numpy as np

from decomp import Deadline, Expr, Point, Row, Var, total
from decomp.problems.hub_exchange.plan import Plan
from master.hub_exchange.network import Network, Tour
from master.routing.edges import EdgeMaster, walks
from subproblems.fleet_size import FleetSize
from subproblems.restocking.depots import SLACK, Depots, Restocking, Schedule
from subproblems.restocking.flow import Flow


def most_stops(depots: Depots, supplier: int) -> int:
    return sum(depots.carries(supplier, load) for load in accumulate(sorted(depots.loads)))


def fleet_size(depots: Depots) -> FleetSize:
    """Trucks by load and by count of stops, as if each were the largest."""
    largest = max(range(len(depots.capacity)), key=depots.capacity.__getitem__)
    sizes = [[0.0, *depots.loads], [0.0] + [1.0] * len(depots.loads)]
    return FleetSize(sizes, [max(depots.capacity[largest], 1e-9), max(1, most_stops(depots, largest))])


def needs_move(depots: Depots, supplier: int) -> bool:
    """Whether consumers need more of a supplier's stock than it could deliver to them without any exchange."""
    stock = depots.stock[supplier]
    own = [
        goods for goods in depots.demand if all(n <= stock.get(p, 0) + 100 * depots.slack[p] for p, n in goods.items())
    ]
    for p, held in stock.items():
        amounts = [goods[p] for goods in own if p in goods]
        most = min(held + 100 * depots.slack[p], sum(amounts))
        if amounts and not any(amount % depots.unit for amount in amounts):
            most -= most % (depots.unit * math.gcd(*(int(amount / depots.unit) for amount in amounts)))
        if most < held - depots.spare[p]:
            return True
    return False


class HubModel:
    """`graph` sees all suppliers as one depot, node 0, so that the routing cuts apply. Consumer i is its node i + 1.

    `serves[i][s]`: supplier s serves consumer i. `ends[i][s]`: i is first or last of several stops of a tour of s.
    `alone[i][s]`: i is its only stop. `tours[s][k]`: s makes more than k tours. `moves[lane][k]`: likewise.
    """

    def __init__(self, network: Network, hub: int, deadline: Deadline) -> None:
        self._network, self.hub, self.depots = network, hub, network.depots
        depots, consumers, suppliers = network.depots, range(network.consumers), range(network.suppliers)
        distances = network.from_depot(hub, consumers)
        distances[0, :] = distances[:, 0] = 0
        self.graph = EdgeMaster(distances, [1] * len(distances), deadline)
        self.model = model = self.graph.model
        self.serves = [[model.binary(name=f"serves[{s},{i}]", priority=1) for s in suppliers] for i in consumers]
        away = [row[network.consumers :] for row in network.distances]
        self.ends = [[model.binary(cost=away[i][s], name=f"ends[{s},{i}]") for s in suppliers] for i in consumers]
        self.alone = [[model.binary(cost=2 * away[i][s], name=f"alone[{s},{i}]") for s in suppliers] for i in consumers]
        self.tours = [
            [model.binary(name=f"tours[{s}]>{k}", priority=4 - (k > 0)) for k in range(len(depots.routing))]
            for s in suppliers
        ]
        self.moves = {
            lane: [
                model.binary(cost=depots.between[hub][lane.other], name=f"moves{lane.ends}>{k}", priority=3)
                for k in range(len(depots.exchanging))
            ]
            for lane in depots.lanes(hub)
        }
        for rule in (
            self._counts_in_order,
            self._one_supplier,
            self._fleets,
            self._imports,
            self._exports,
            self._stocks,
        ):
            for row in rule():
                model.add(row, rule.__name__.strip("_").replace("_", " "))

    def routes(self, point: Point) -> list[Tour]:
        """The tours of an integer point without subtours."""
        found = (tuple(node - 1 for node in walk) for walk in walks(self.graph.clusters(point)))
        return [Tour(max(range(len(self.tours)), key=lambda s: point[self.serves[t[0]][s]]), t) for t in found]

    def task(self, point: Point) -> Restocking:
        counts = ((lane, round(point[total(steps)])) for lane, steps in self.moves.items())
        tours = tuple((supplier, tuple(sorted(stops))) for supplier, stops in self.routes(point))
        return Restocking(self.hub, tours, tuple((lane, count) for lane, count in counts if count))

    def decode(self, point: Point, schedules: Mapping[Restocking, Schedule]) -> Plan:
        periods, moves = schedules[self.task(point)]
        tours = zip(self.routes(point), periods, strict=True)
        return self._network.plan(self.hub, {(tour.supplier, t): list(tour.stops) for tour, t in tours}, moves)

    def encode(self, plan: Plan) -> dict[Var, float] | None:
        hub, tours, moves = self._network.parts(plan)
        edges = self.graph.values(tuple(i + 1 for i in stops) for stops in tours.values())
        if hub != self.hub or edges is None:
            return None
        values = dict(edges)
        for (s, period), stops in tours.items():
            values |= {self.serves[i][s]: 1 for i in stops} | {self._out[s, period]: 1}
            values |= {(self.ends if stops[1:] else self.alone)[i][s]: 1 for i in (stops[0], stops[-1])}
            values |= {self._taken[s, period, p]: amount for p, amount in self.depots.wanted(stops).items()}
        for move, goods in moves.items():
            values |= {self._driven[move]: 1} | {self._flow.goods[move][p]: amount for p, amount in goods.items()}
        made, driven = Counter(s for s, _ in tours), Counter(lane for lane, _ in moves)
        values |= {var: 1 for s, count in made.items() for var in self.tours[s][:count]}
        return values | {var: 1 for lane, count in driven.items() for var in self.moves[lane][:count]}

    def _counts_in_order(self) -> Iterator[Row]:
        for steps in (*self.tours, *self.moves.values()):
            yield from (fewer >= more for fewer, more in pairwise(steps))

    def _one_supplier(self) -> Iterator[Row]:
        for i, serves in enumerate(self.serves):
            yield total(serves) == 1
            yield total(self.ends[i]) + 2 * total(self.alone[i]) == self.graph.edges[0, i + 1]
            for s, var in enumerate(serves):
                yield self.ends[i][s] + self.alone[i][s] <= var
                yield var <= self.tours[s][0] * self.depots.carries(s, self.depots.loads[i])

    def _fleets(self) -> Iterator[Row]:
        depots, consumers = self.depots, range(len(self.serves))
        for s, tours in enumerate(self.tours):
            yield total(self.ends[i][s] + 2 * self.alone[i][s] for i in consumers) == 2 * total(tours)
            yield total(self.serves[i][s] for i in consumers) <= most_stops(depots, s) * total(tours)
        needed = fleet_size(depots).thorough(tuple(i + 1 for i in consumers))
        yield total(tours[0] for tours in self.tours) >= -(-needed // len(depots.routing))

    def _imports(self) -> Iterator[Row]:
        """What a supplier lacks for a consumer comes from the hub, and what both lack from a third supplier."""
        depots, hub = self.depots, self.hub
        first = {lane.ends: total(steps[:1]) for lane, steps in self.moves.items()}

        def lacks(stock: float, amount: float, p: int) -> bool:
            return stock < amount - 100 * depots.slack[p]

        for s, stock in enumerate(depots.stock):
            needy = [
                i
                for i, goods in enumerate(depots.demand)
                if any(lacks(stock.get(p, 0), n, p) for p, n in goods.items())
            ]
            if s != hub and len(needy) == len(depots.demand):
                yield self.tours[s][0] <= first[hub, s]
            elif s != hub:
                yield from (self.serves[i][s] <= first[hub, s] for i in needy)
        for p, holders in depots.holders.items():
            at_hub = depots.stock[hub].get(p, 0)
            within_reach = [at_hub + stock.get(p, 0) * (s != hub) for s, stock in enumerate(depots.stock)]
            inbound = total(first[s, hub] for s in holders if s != hub)
            for serves, goods in zip(self.serves, depots.demand, strict=True):
                if short := [serves[s] for s, stock in enumerate(within_reach) if lacks(stock, goods.get(p, 0), p)]:
                    yield total(short) <= inbound

    def _exports(self) -> Iterator[Row]:
        """What consumers need of a supplier's stock, it delivers itself or sends to the hub."""
        depots = self.depots
        for lane, steps in self.moves.items():
            if lane.inbound:
                for p, held in depots.stock[lane.other].items():
                    if (needed := held - depots.spare[p]) > 0:
                        yield self._wanted(lane.other, p) >= needed * (1 - total(steps[:1]))
                if needs_move(depots, lane.other):
                    yield total(steps[:1] + self.moves[lane._replace(inbound=False)][:1]) >= 1

    def _wanted(self, s: int, p: int) -> Expr:
        return Expr({serves[s]: goods.get(p, 0) for serves, goods in zip(self.serves, self.depots.demand, strict=True)})

    def _stocks(self) -> Iterator[Row]:
        model, depots, suppliers = self.model, self.depots, range(len(self.tours))
        self._driven = {move: model.continuous(upper=1) for move in product(self.moves, depots.exchanging)}
        self._out = {slot: model.continuous(upper=1) for slot in product(suppliers, depots.routing)}
        self._taken = {(*slot, p): model.continuous() for slot in self._out for p in depots.holders}
        self._flow = Flow(model, depots, self._driven, self._taken)
        for lane, steps in self.moves.items():
            yield total(self._driven[lane, period] for period in depots.exchanging) == total(steps)
        loads = np.array(sorted(depots.loads))
        for s in suppliers:
            yield total(self._out[s, period] for period in depots.routing) == total(self.tours[s])
            fullest = min(depots.capacity[s] * (1 + SLACK), float(loads[len(loads) - most_stops(depots, s) :].sum()))
            for period in depots.routing:
                yield total(self._taken[s, period, p] for p in depots.holders) <= fullest * self._out[s, period]
            for p in depots.holders:
                yield total(self._taken[s, period, p] for period in depots.routing) == self._wanted(s, p)
