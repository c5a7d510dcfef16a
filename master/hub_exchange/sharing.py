"""The baseline's amounts where suppliers stock the same product, and so share out its demand."""

from collections.abc import Sequence
from typing import NamedTuple

from decomp import Deadline, Expr, Model, Point, Row, Var, total
from master.routing.edges import EdgeMaster
from subproblems.restocking.depots import SLACK, Depots, Goods
from subproblems.restocking.refinement import Limit, refined, refuted

Amounts = dict[tuple[int, int], Goods]
"""By supplier and consumer."""


class Graph(NamedTuple):
    """The edges of a supplier's tours. Its consumers are the nodes from 1."""

    supplier: int
    consumers: list[int]
    master: EdgeMaster


class Sharing:
    """Makes visits optional in graphs of one tour each, and adds the amounts by graph, consumer and product."""

    def __init__(self, model: Model, depots: Depots, graphs: Sequence[Graph], deadline: Deadline) -> None:
        self._model, self._depots, self._graphs, self._deadline = model, depots, graphs, deadline
        self._limits: list[Limit] = []
        self._sent = [self._load(graph) for graph in graphs]
        self._found: dict[tuple[float, ...], Amounts | None] = {}
        self._one_visit()
        self._stock_and_demand()

    def amounts(self, point: Point) -> Amounts | None:
        """Amounts that are right without a solver's tolerance, if `more_visits` has found any for the point."""
        return self._found.get(self._visits(point))

    def more_visits(self, point: Point) -> Row | None:
        """If no amounts suit the point's visits, none suit fewer visits. So a tour must take in another consumer."""
        if self.amounts(point) is not None:
            return None
        if (amounts := self._exact(point, 12)) is None:
            if (exact := refined(self._limits, point, self._deadline)) is None:
                return (total(self._needed(point)) >= 1).named("more_visits")
            amounts = self._exact(exact, 12) or self._exact(exact, 30)
        self._found[self._visits(point)] = amounts
        return None

    def _visits(self, point: Point) -> tuple[float, ...]:
        return tuple(point[visit] for graph in self._graphs for visit in graph.master.visits)

    def _needed(self, point: Point) -> list[Var]:
        """Add visits, by graph and then singly, while the amounts stay impossible. A plan has one of the others."""
        visits = [graph.master.visits for graph in self._graphs]
        for added in (*visits, *([tour, visit] for tour, *stops in visits for visit in stops)):
            values = list(point.values)
            for visit in added:
                values[visit.index] = 1
            if not all(point[visit] for visit in added) and refuted(self._limits, Point(values), self._deadline):
                point = Point(values)
        return [visit for _, *stops in visits for visit in stops if not point[visit]]

    def _limit(self, row: Row, name: str, slack: Expr) -> None:
        self._limits.append(Limit(self._model.add(row, name), slack))

    def _load(self, graph: Graph) -> dict[int, dict[int, Var]]:
        model, depots, s = self._model, self._depots, graph.supplier
        (tour, *visits), sent = graph.master.visits, dict[int, dict[int, Var]]()
        tour.lower = 0
        for i, visit in zip(graph.consumers, visits, strict=True):
            visit.lower, sent[i] = 0, {}
            model.add(visit <= tour, "a visit needs a tour")
            for p in depots.demand[i].keys() & depots.stock[s].keys():
                sent[i][p] = var = model.continuous()
                most = min(depots.demand[i][p], depots.stock[s][p])
                self._limit(var <= most * visit, "goods need a visit", 2 * depots.slack[p] * visit)
        load, capacity = total(var for goods in sent.values() for var in goods.values()), depots.capacity[s] * tour
        self._limit(load <= capacity, "capacity", SLACK * capacity)
        return sent

    def _one_visit(self) -> None:
        visits: dict[tuple[int, int], list[Var]] = {}
        for s, consumers, master in self._graphs:
            for i, visit in zip(consumers, master.visits[1:], strict=True):
                visits.setdefault((s, i), []).append(visit)
        for own in visits.values():
            self._model.add(total(own) <= 1, "one visit")

    def _stock_and_demand(self) -> None:
        depots = self._depots
        by_stock: dict[tuple[int, int], list[Var]] = {}
        by_demand: dict[tuple[int, int], list[Var]] = {}
        for graph, sent in zip(self._graphs, self._sent, strict=True):
            for i, p, var in ((i, p, var) for i, goods in sent.items() for p, var in goods.items()):
                by_stock.setdefault((graph.supplier, p), []).append(var)
                by_demand.setdefault((i, p), []).append(var)
        for (s, p), amounts in by_stock.items():
            self._limit(total(amounts) <= depots.stock[s][p], "stock", Expr(constant=2 * depots.slack[p]))
        for (i, p), amounts in by_demand.items():
            self._limit(total(amounts) == depots.demand[i][p], "demand", Expr(constant=depots.slack[p]))

    def _exact(self, point: Point, digits: int) -> Amounts | None:
        """The amounts of the point's visits, rounded, if they keep every limit within its slack."""
        values, amounts = list(point.values), Amounts()
        for (s, consumers, master), sent in zip(self._graphs, self._sent, strict=True):
            for i, visit in zip(consumers, master.visits[1:], strict=True):
                for var in sent[i].values():
                    values[var.index] = max(0, round(point[var], digits)) * point[visit]
                if point[visit]:
                    amounts[s, i] = {p: values[var.index] for p, var in sent[i].items() if values[var.index]}
        return amounts if all(limit.holds(Point(values)) for limit in self._limits) else None
