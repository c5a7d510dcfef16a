"""Prices routes with their pallets, for each knapsack that may hold them."""

import math
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp import Deadline, Duals, Model, Priced, total
from decomp.problems.distances import Matrix, tour_length
from subproblems.route_pricing.routes import ArcSum, Floats
from subproblems.route_splits import Stops
from subproblems.split_pricing.columns import Deliveries, SplitRoute, VisitSum
from subproblems.split_pricing.knapsacks import Knapsack
from subproblems.truck_balance.bay import Cargo

Integers = NDArray[np.int64]

MAX_ORDER, MAX_SLOTS = 62, 64
"""The most pallets of one customer, and of one truck."""
NEIGHBOURS = 6
NEGATIVE = -1e-8
UNITS = (16, 64, 256, 1024, 4096)
"""Into how many units a knapsack is cut. A finer one is tried only if the best route overloads the coarser."""
STEPS = 200_000_000
MAX_LABELS, MAX_CHOICES = 4_000_000, 2_000_000
QUICK_ARCS = int(os.environ.get("QA", 12))
PER_ROUND = int(os.environ.get("PR", 60))
T = {}


class Graph(NamedTuple):
    """The pricing problem of one knapsack. Loads count from those of the lightest pallet on each slot."""

    arcs: Floats  # reduced costs
    order: Integers  # for each customer, those that may come next
    memories: NDArray[np.int8]  # [customer, next customer, its memory]: the customer's memory, or -1 for a cycle
    first: Integers  # each customer's first pallet
    weights: Floats
    pallet_costs: Floats
    count_costs: Floats  # of a visit with k pallets, at the customer's k-th pallet
    factors: Floats
    lightest: Floats
    price: float  # of the load
    closing: Floats  # the cost of ending with a count of pallets
    unit: float
    limits: Integers  # on the load, for each count of pallets
    room: Integers  # the largest limit from each count on


class SplitPricer:
    """Adds the master's rows to a model, and prices routes for them. `pools` are the weights, lightest first."""

    def __init__(self, model: Model, costs: Matrix, pools: Sequence[Sequence[float]], knapsacks: Sequence[Knapsack], fine: bool):
        self._costs, self._knapsacks = costs, knapsacks
        self._first = np.cumsum([0, *map(len, pools)])
        self._weights = np.array([weight for pool in pools for weight in pool], dtype=float)
        self._owners = np.repeat(np.arange(len(pools)), np.diff(self._first))
        self._slots = max(len(own.factors) for own in knapsacks)
        self._rows, self._entries = [[]], [np.zeros((0, 0))]
        for node, pool in enumerate(pools[1:], 1):
            lines = _pallet_rows(np.array(pool), fine)
            served = model.add(total([]) == len(pool), f"served[{node}]")
            self._rows.append([served, *(model.add(total([]) >= 0, f"heavy[{node}]") for _ in lines[1:])])
            self._entries.append(lines)
        self._loads = [model.add(total([]) <= 0, f"load[{own.name}]") for own in knapsacks]
        self._scales = [max(float(own.limits.max()), 1e-9) / len(own.factors) for own in knapsacks]
        self._memories = _memories(costs)
        self._visits: dict[tuple[int, ...], dict[Any, float]] = {}
        self._finest = int(os.environ.get("FIN", 4))
        self._buffers = None

    def column(self, stops: Stops, cargo: Cargo, numbers: Any) -> SplitRoute | None:
        """The column of a truck whose load stands. `numbers[stop, weight]` are the pallets that no other has."""
        for number, knapsack in enumerate(self._knapsacks):
            falling = bool(knapsack.factors[0] >= knapsack.factors[-1])
            weights = [weight for part in cargo for weight in sorted(part, reverse=falling)]
            if len(weights) < len(knapsack.limits) and self._excess(np.array(weights), number) <= 0:
                pairs = zip(stops, cargo, strict=True)
                pallets = [numbers[stop, w].pop() for stop, part in pairs for w in sorted(part, reverse=falling)]
                return self._column(Deliveries(stops, tuple(map(len, cargo)), tuple(pallets), number))
        raise AssertionError

    def numbers(self) -> dict[tuple[int, float], list[int]]:
        numbers: dict[tuple[int, float], list[int]] = {}
        for pallet, key in enumerate(zip(self._owners.tolist(), self._weights.tolist(), strict=True)):
            numbers.setdefault(key, []).append(pallet)
        return numbers

    def heuristic_labelling(self, duals: Duals, decisions: Sequence[Any], deadline: Deadline) -> Priced:
        return Priced(self._price(duals, deadline, exact=False).columns)

    def exact_labelling(self, duals: Duals, decisions: Sequence[Any], deadline: Deadline) -> Priced:
        return self._price(duals, deadline, exact=True)

    def _excess(self, weights: Floats, number: int) -> float:
        """By how much pallets, given from the door, pass a knapsack's limit."""
        knapsack = self._knapsacks[number]
        return float((weights[::-1] * knapsack.factors[: len(weights)]).sum() - knapsack.limits[len(weights)])

    def _column(self, content: Deliveries) -> SplitRoute:
        excess = self._excess(self._weights[list(content.pallets)], content.knapsack)
        entries, start = {self._loads[content.knapsack]: excess / self._scales[content.knapsack]}, 0
        for stop, count in zip(content.stops, content.counts, strict=True):
            pallets, start = content.pallets[start : start + count], start + count
            if (own := self._visits.get(pallets)) is None:
                values = self._entries[stop][:, np.array(pallets) - self._first[stop]].sum(axis=1).tolist()
                own = {row: value for row, value in zip(self._rows[stop], values, strict=True) if abs(value) > 1e-10}
                self._visits[pallets] = own
            for row, value in own.items():
                entries[row] = entries.get(row, 0.0) + value
        packed = bytes((0, *content.stops)).ljust(self._slots + 2, b"\0")
        return SplitRoute(content, tour_length(self._costs, content.stops), entries, None, packed)

    def _price(self, duals: Duals, deadline: Deadline, exact: bool) -> Priced:
        arcs, count_costs = self._costs.copy(), np.zeros(len(self._weights))
        for row, dual in duals.sums.items():
            if isinstance(row, ArcSum):
                arcs -= dual * row.arcs
            elif isinstance(row, VisitSum):
                count_costs[self._first[row.customer] : self._first[row.customer + 1]] -= dual * row.values
            else:
                raise TypeError(f"routes cannot be priced under the row {row}")
        np.fill_diagonal(arcs, math.inf)
        prices = zip(self._rows, self._entries, strict=True)
        pallet_costs = -np.concatenate([np.dot([duals.rows[row] for row in rows], lines) for rows, lines in prices])
        nearness = arcs[1:, 1:] - arcs[1:, 1:].min(axis=0, initial=1e100)
        order = np.argsort(nearness, axis=1, kind="stable")[:, : None if exact else QUICK_ARCS] + 1
        order = np.vstack([order[:1], order])
        found, bound = [], NEGATIVE
        for number, knapsack in enumerate(self._knapsacks):
            price = -duals[self._loads[number]] / self._scales[number]
            lightest = np.minimum(knapsack.factors * self._weights.min(), knapsack.factors * self._weights.max())
            limits = knapsack.limits - np.r_[0, lightest.cumsum()]
            closing = np.where(limits >= 0, -price * np.maximum(limits, 0), math.inf)
            routes = None
            for level, units in enumerate(UNITS[: self._finest + 1]):
                if level < self._finest and level not in LEVELS[exact]:
                    continue
                deadline.check()
                unit = max(float(knapsack.limits.max()), float(limits.max()), 1e-9) / units
                whole = np.floor(np.maximum(limits / unit, -1) + 1e-9).astype(np.int64)
                room = np.maximum.accumulate(whole[::-1])[::-1].copy()
                graph = Graph(
                    arcs, order, self._memories, self._first, self._weights, pallet_costs, count_costs,
                    knapsack.factors, lightest, price, closing, unit, whole, room,
                )  # fmt: skip
                import time; t0=time.time()
                finer = self._routes(graph, number, exact)
                rec=T.setdefault((exact,knapsack.name,units),[0,0]); rec[0]+=1; rec[1]+=time.time()-t0
                if finer is None:
                    break
                routes = finer
                fitting = [pair for pair in routes if self._excess(self._weights[list(pair[1].pallets)], number) <= 0]
                if not routes or (fitting and fitting[0][0] < routes[0][0] / 3):
                    found += fitting
                    break
            else:
                found += routes
            if finer is None and routes:
                found += routes
            bound = -math.inf if routes is None else min([bound, *(cost for cost, _ in routes[:1])])
        unique = {(round(cost, 6), frozenset(own.pallets)): own for cost, own in sorted(found)}
        return Priced([self._column(own) for own in list(unique.values())[:2*PER_ROUND]], bound if bound > -math.inf else None)

    def _routes(self, graph: Graph, number: int, exact: bool) -> list[tuple[float, Deliveries]] | None:
        """The best routes below 0, from the best. None if the labels are too many."""
        from subproblems.split_pricing import labelling_kernel as kernel

        nodes, slots, cells = len(graph.arcs), len(graph.factors), (max(int(graph.room[0]), 0) + 1, kernel.MEMORIES)
        if self._buffers is None:
            self._buffers = (
                [np.empty(MAX_CHOICES, kind) for kind in (float, np.int32, np.int64)],
                tuple(np.empty((self._slots + 2, 20_000), kind) for kind in (float, np.int64, np.int64)),
                kernel.Labels(*(np.empty(MAX_LABELS, kind) for kind in (float, np.int32, np.int8, np.int32, np.int32))),
                [np.empty((UNITS[-1]+2, kernel.MEMORIES), kind) for kind in (float, np.int32, np.int32)],
            )
        lists, work, labels, table = self._buffers
        choices = kernel.Choices(*lists, np.zeros((nodes, slots, min(slots, np.diff(graph.first).max()) + 1, 2), dtype=np.int32))
        if kernel.choose(graph, choices, work) < 0:
            return None
        table = kernel.Table(*(part[:cells[0]] for part in table), np.zeros(cells[0], np.int64), np.empty(cells[1]))
        costs, last = np.full((nodes, slots + 1), NEGATIVE), np.zeros((nodes, slots + 1), dtype=np.int64)
        if kernel.label(graph, choices, labels, table, exact, STEPS, (costs, last)) < 0:
            return None
        ranks = costs.argsort(axis=1, kind="stable").argsort(axis=1, kind="stable")
        places = np.flatnonzero(costs < NEGATIVE)
        places = places[np.lexsort((costs.flat[places], ranks.flat[places]))][:max(PER_ROUND,nodes)]
        stops, pallets = (np.zeros((len(places), slots), dtype=np.int64) for _ in range(2))
        kernel.trace(graph, choices, labels, last.flat[places], stops, pallets)
        routes = []
        owners = self._owners[pallets].tolist()
        for place, own, taken, owner in zip(places.tolist(), stops.tolist(), pallets.tolist(), owners, strict=True):
            count = place % (slots + 1)
            counts = tuple(len(list(run)) for _, run in groupby(owner[:count]))
            routes.append((float(costs.flat[place]), Deliveries(tuple(own[:len(counts)]), counts, tuple(taken[:count]), number)))
        return sorted(routes)

from itertools import groupby
LEVELS = {False: eval(os.environ.get("LH","(1,2,3)")), True: eval(os.environ.get("LE","(0,1,2,3)"))}

def _pallet_rows(pool: Floats, fine: bool) -> Floats:
    """A customer's rows, with an entry for each pallet: their count, and then measures of weight, less their mean."""
    steps = np.unique(pool)[1:]
    if fine or len(steps) < 2:
        lines = (pool >= steps[:, None]) * 1.0
    else:
        lines = pool[None] / np.ptp(pool)
    return np.vstack([np.ones(len(pool)), lines - lines.mean(axis=1, keepdims=True)])


def _memories(costs: Matrix) -> NDArray[np.int8]:
    size = len(costs)
    nearness = np.where(np.eye(size, dtype=bool) | (np.arange(size) == 0), np.inf, np.minimum(costs + costs.T, 1e300))
    near = np.argsort(nearness, axis=1, kind="stable")[:, : min(int(os.environ.get("NG",NEIGHBOURS)), size - 2)]
    bits = np.zeros((size, size), dtype=np.int8)
    np.put_along_axis(bits, near, (1 << np.arange(near.shape[1])).astype(np.int8), axis=1)
    np.fill_diagonal(bits, -1)  # all bits: a path that remembers a customer does not go there again
    memories = np.repeat(bits[:, :, None], 1 << NEIGHBOURS, axis=2)
    for place, remembered in enumerate(near.T):
        memories[:, :, np.arange(1 << NEIGHBOURS) >> place & 1 > 0] |= bits[:, remembered, None]
    return memories
