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
from subproblems.split_pricing.columns import Deliveries, SplitRoute, Taken, OtherPallets, VisitSum
from subproblems.split_pricing.knapsacks import Knapsack
from subproblems.truck_balance.bay import Cargo

from subproblems.split_pricing.graph import *
from subproblems.split_pricing.search import searches, Path, T
NEGATIVE = -1e-8
QUICK_ARCS = int(os.environ.get("QA", 12))
PER_ROUND = int(os.environ.get("PR", 60))
LEVELS = {False: eval(os.environ.get("LH","(5,)")), True: eval(os.environ.get("LE","(3,5,7,9,11)"))}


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
        self._memories = passed_memories(costs)
        self._visits: dict[tuple[int, ...], dict[Any, float]] = {}
        self._space = WorkSpace(len(pools), self._slots, max(map(len, pools)))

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
        return Priced(self._price(duals, decisions, deadline, exact=False).columns)

    def exact_labelling(self, duals: Duals, decisions: Sequence[Any], deadline: Deadline) -> Priced:
        return self._price(duals, decisions, deadline, exact=True)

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

    def _price(self, duals: Duals, decisions: Sequence[Any], deadline: Deadline, exact: bool) -> Priced:
        arcs, count_costs = self._costs.copy(), np.zeros(len(self._weights))
        for row, dual in duals.sums.items():
            if isinstance(row, ArcSum):
                arcs -= dual * row.arcs
            elif isinstance(row, VisitSum):
                count_costs[self._first[row.customer] : self._first[row.customer + 1]] -= dual * row.values
            elif not isinstance(row, Taken):
                raise TypeError(f"routes cannot be priced under the row {row}")
        np.fill_diagonal(arcs, math.inf)
        prices = zip(self._rows, self._entries, strict=True)
        pallet_costs = -np.concatenate([np.dot([duals.rows[row] for row in rows], lines) for rows, lines in prices])
        for decision in decisions[-1:]:
            if isinstance(decision, OtherPallets):
                pallet_costs[list(decision.used)] = math.inf
                served = np.bincount(self._owners, np.isfinite(pallet_costs), len(arcs)) == 0
                served[0] = False
                arcs[served] = arcs[:, served] = math.inf
        arcs = arcs.T.copy()
        nearness = arcs[1:, 1:] - arcs[1:, 1:].min(axis=1, initial=1e100)[:, None]
        order = np.argsort(nearness.T, axis=1, kind="stable")[:, : None if exact else QUICK_ARCS] + 1
        order = np.vstack([order[:1], order])
        threshold = NEGATIVE - duals.tolerance
        found, bound = [], threshold
        for number, knapsack in enumerate(self._knapsacks):
            price = -duals[self._loads[number]] / self._scales[number]
            least = np.minimum(knapsack.factors * self._weights.min(), knapsack.factors * self._weights.max())
            limits = knapsack.limits - np.r_[0, least.cumsum()]
            closing = np.where(limits >= 0, -price * np.maximum(limits, 0), math.inf)
            unit = max(float(limits.max()), 1e-9) / 2**LOAD_BITS
            whole = np.floor(np.maximum(limits / unit, -1)).astype(np.int64)
            room = np.maximum.accumulate(whole[::-1])[::-1].copy()
            opening = np.where(np.arange(len(room)) == 0, 0.0, math.inf)
            graph = Graph(arcs, order, self._memories, opening, np.zeros_like(room), closing, whole, room)
            pallets = Pallets(self._first, self._weights, pallet_costs, count_costs, knapsack.factors, least, price, unit, room)
            paths = None
            for paths in searches(graph, pallets, self._space, LEVELS[exact], threshold, exact):
                deadline.check()
                if not exact: continue
                if not paths:
                    break
                if self._fits(paths[0], number):
                    break
            if paths:
                found += [(path.cost, self._deliveries(path, number)) for path in paths if not exact or self._fits(path, number, 2e-3)] or [(paths[0].cost, self._deliveries(paths[0], number))]
            bound = -math.inf if paths is None else min([bound, *(path.cost for path in paths[:1])])
        unique = {(round(cost, 6), frozenset(own.pallets)): own for cost, own in sorted(found)}
        return Priced([self._column(own) for own in list(unique.values())[:2*PER_ROUND]], bound if bound > -math.inf else None)

    def _fits(self, path, number, share=0.0):
        return self._excess(self._weights[list(self._deliveries(path, number).pallets)], number) <= share*self._knapsacks[number].limits.max()

    def _deliveries(self, path: Path, number: int) -> Deliveries:
        factors, pallets = self._knapsacks[number].factors, []
        for stop, bits in zip(path.stops, path.pallets, strict=True):
            first = int(self._first[stop])
            own = [first + place for place in range(bits.bit_length()) if bits >> place & 1]
            pallets += own if factors[0] < factors[-1] else own[::-1]
        return Deliveries(path.stops, tuple(bits.bit_count() for bits in path.pallets), tuple(pallets), number)


def _pallet_rows(pool: Floats, fine: bool) -> Floats:
    """A customer's rows, with an entry for each pallet: their count, and then measures of weight, less their mean."""
    steps = np.unique(pool)[1:]
    if fine or len(steps) < 2:
        lines = (pool >= steps[:, None]) * 1.0
    else:
        lines = pool[None] / np.ptp(pool)
    return np.vstack([np.ones(len(pool)), lines - lines.mean(axis=1, keepdims=True)])


