"""The thesis's model, with a binary for each arc, truck and period, solved whole or by relax-and-fix."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import permutations, product
from typing import Any

import decomp
from decomp import Expr, Model, Point, Row, Run, Var, total
from decomp.problems.hub_exchange.instance import Instance
from decomp.problems.hub_exchange.plan import Plan
from master.hub_exchange import alone
from master.hub_exchange.network import ROUND_AMOUNTS, Network, Tours, lacks_stock
from master.notes import note_heuristic, note_undecided
from subproblems.restocking.depots import Restocking, Schedule
from subproblems.restocking.flow import Flow, RestockingMip

MAX_VARIABLES = 300_000
TOKEN = -1
"""A product without weight that every consumer wants, so that one with little or no demand is on a tour too."""


def mip(instance: Instance, run: Run, *, capacity_cuts: Any) -> None:
    if (complete := _built(instance, run, capacity_cuts)) is not None:
        run.search(complete.model, iterative=True)
        note_undecided(run, "whether some tours can be restocked", ROUND_AMOUNTS)


def relax_and_fix(instance: Instance, run: Run, *, capacity_cuts: Any) -> None:
    if (complete := _built(instance, run, capacity_cuts)) is not None:
        decomp.relax_and_fix(complete.model, run, complete.blocks())
        note_heuristic(run, "relax_and_fix")


def _built(instance: Instance, run: Run, capacity_cuts: Any) -> "CompleteModel | None":
    """None if the baseline's own method has run instead, stock is lacking, or the model would be too large."""
    network = Network(instance)
    depots, nodes = network.depots, network.consumers + network.suppliers
    if not instance.rules.collaborate or not network.consumers:
        alone.solve(network, run, capacity_cuts)
        return None
    if lacks_stock(instance, run):
        return None
    run.prove(0)
    arcs = nodes**2 * len(depots.routing) * (network.suppliers + len(depots.holders))
    if arcs + 2 * network.suppliers**2 * len(depots.exchanging) * len(depots.holders) > MAX_VARIABLES:
        run.note(f"the complete model would have over {MAX_VARIABLES:,} variables, so it is not built: use method=auto")
        return None
    return CompleteModel(network, run)


class CompleteModel:
    def __init__(self, network: Network, run: Run) -> None:
        self._network, self._depots = network, network.depots
        self.model = model = Model(deadline=run.deadline)
        depots, self._consumers, suppliers = network.depots, range(network.consumers), range(network.suppliers)
        self._hubs = [model.binary(name=f"hub[{s}]") for s in suppliers]
        self._driven = {
            (lane, t): model.binary(cost=depots.between[hub][lane.other], name=f"move{lane}[{t}]")
            for hub in suppliers
            for lane, t in product(depots.lanes(hub), depots.exchanging)
        }
        self._visited = {
            (i, t): model.binary(name=f"visited[{i},{t}]") for i, t in product(self._consumers, depots.routing)
        }
        self._arcs = {
            (s, t): {
                (a, b): model.binary(cost=network.distances[a][b], name=f"drive[{s},{t},{a},{b}]")
                for a, b in permutations([*self._consumers, network.consumers + s], 2)
            }
            for s, t in product(suppliers, depots.routing)
        }
        self._taken: dict[tuple[int, int, int], Expr] = {}
        for row in (*self._one_hub(), *self._tours(), *(row for t in depots.routing for row in self._loads(t))):
            model.add(row)
        Flow(model, depots, self._driven, self._taken)
        # The flows of a MIP solution are right only within tolerances, so the checker works them out again.
        checker = RestockingMip(depots, run.solver)
        cut = decomp.no_good(self._choices())
        model.on_incumbent(split=lambda point: [self._task(point)], check=checker, cut=cut, patience=None)
        model.plans(decode=self._decode)
        model.tune(scip={"separating": "off"})  # its own cuts take most of a minute, and hardly move the bound

    def blocks(self) -> list[list[Var]]:
        """The arcs and visits of each routing period."""
        return [
            [var for (_, own), arcs in self._arcs.items() if own == t for var in arcs.values()]
            + [self._visited[i, t] for i in self._consumers]
            for t in self._depots.routing
        ]

    def _choices(self) -> list[Var]:
        return [*self._hubs, *self._driven.values(), *(var for arcs in self._arcs.values() for var in arcs.values())]

    def _one_hub(self) -> Iterator[Row]:
        yield (total(self._hubs) == 1).named("one hub")
        for (lane, _), var in self._driven.items():
            yield (var <= self._hubs[lane.hub]).named("moves touch the hub")

    def _tours(self) -> Iterator[Row]:
        arrivals: dict[tuple[int, int], list[Var]] = {key: [] for key in self._visited}
        for (s, t), arcs in self._arcs.items():
            nodes = [*self._consumers, self._network.consumers + s]
            for node in nodes:
                entering = [arcs[other, node] for other in nodes if other != node]
                yield (total(entering) == total(arcs[node, other] for other in nodes if other != node)).named(
                    "continuity"
                )
                arrivals.get((node, t), []).extend(entering)
            yield (total(entering) <= 1).named("one tour a period")
        for key, entering in arrivals.items():
            yield (total(entering) == self._visited[key]).named("visit")
        for i in self._consumers:
            yield (total(self._visited[i, t] for t in self._depots.routing) == 1).named("one visit")

    def _loads(self, t: int) -> Iterator[Row]:
        """Goods flow along the arcs that are driven, and each consumer keeps its demand."""
        network, depots, consumers, largest = self._network, self._depots, self._consumers, max(self._depots.capacity)
        trucks: dict[tuple[int, int], list[Var]] = {}
        for s in range(network.suppliers):
            for (a, b), var in self._arcs[s, t].items():
                if b in consumers:
                    trucks.setdefault((a, b), []).append(var)
        products = [*depots.holders, *([TOKEN] if min(depots.loads) <= 1e-3 * largest else [])]
        carried = {p: {arc: self.model.continuous() for arc in trucks} for p in products}
        for p, flows in carried.items():
            for arc, var in flows.items():
                yield (var <= (len(consumers) if p == TOKEN else largest) * total(trucks[arc])).named(
                    "goods follow tours"
                )
            for i in consumers:
                kept = total(flows[a, i] for a in range(len(network.distances)) if a != i)
                kept -= total(flows[i, b] for b in consumers if b != i)
                yield (kept == (1 if p == TOKEN else depots.demand[i].get(p, 0)) * self._visited[i, t]).named("demand")
        for s, capacity in enumerate(depots.capacity):
            for p in depots.holders:
                self._taken[s, t, p] = total(carried[p][network.consumers + s, i] for i in consumers)
            yield (total(self._taken[s, t, p] for p in depots.holders) <= capacity).named("capacity")

    def _routes(self, point: Point) -> Tours:
        tours: Tours = {}
        for (s, t), arcs in self._arcs.items():
            following, node = (
                {a: b for (a, b), var in arcs.items() if point.values[var.index]},
                self._network.consumers + s,
            )
            while (node := following.get(node, node)) in self._consumers:
                tours.setdefault((s, t), []).append(node)
        return tours

    def _task(self, point: Point) -> Restocking:
        moves = Counter(lane for (lane, _), var in self._driven.items() if point[var])
        tours = tuple((s, tuple(sorted(stops))) for (s, _), stops in self._routes(point).items())
        return Restocking([point[var] for var in self._hubs].index(1), tours, tuple(moves.items()))

    def _decode(self, point: Point, schedules: Mapping[Restocking, Schedule]) -> Plan:
        periods, moves = schedules[task := self._task(point)]
        tours = zip(self._routes(point).items(), periods, strict=True)
        return self._network.plan(task.hub, {(s, t): stops for ((s, _), stops), t in tours}, moves)
