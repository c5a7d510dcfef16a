"""Ruin and recreate for one hub, with eager restocking to price the exchanges. It proves nothing."""

import math
import random
from itertools import pairwise

import numpy as np

from decomp import Run
from decomp.deadline import Deadline
from master.hub_exchange.network import Network, Tour, Tours
from subproblems.restocking.depots import Goods, Moves
from subproblems.restocking.eager import restock

MOST_REMOVED = 12
NEAR = 6
"""A consumer may start a tour of the hub, and of this many suppliers near it."""
RECENT = 500
"""So many of the accepted tours are kept, for column generation to start with."""


class LocalSearch:
    """Consumers without a place, and goods that come too late, are allowed at a price that no plan reaches."""

    def __init__(self, network: Network, hub: int, run: Run) -> None:
        self._network, self._hub, self._run = network, hub, run
        self._draw, count = random.Random(f"{run.seed} {hub}"), network.consumers
        self._neighbours = np.argsort(network.matrix[:count, :count], axis=1, kind="stable")[:, :MOST_REMOVED].tolist()
        self._suppliers = np.argsort(network.matrix[:count, count:], axis=1, kind="stable").tolist()
        self._penalty = 4 * float(network.matrix.max()) + 1
        self._unit = max(1e-9, sum(network.depots.loads) / count)
        self._tours: Tours = {}
        self._loose = list(range(count))
        self._cost = math.inf
        self.record = math.inf
        self.recent: dict[Tour, None] = {}

    def improve(self, steps: int, deadline: Deadline) -> None:
        """Cool down once, from where the last call ended."""
        leg = self._network.least_length() / self._network.consumers
        for step in range(steps):
            if deadline.expired:
                return
            tours, loose = {slot: list(stops) for slot, stops in self._tours.items()}, list(self._loose)
            self._ruin(tours, loose)
            loose = self._recreate(tours, loose, deadline)
            cost, moves, whole = self._priced(tours, loose)
            if cost < self._cost - leg * 1.5 * 0.05 ** (step / steps) * math.log(1 - self._draw.random()):
                self._tours, self._loose, self._cost = tours, loose, cost
                self._remember(tours)
            if cost < self.record - 1e-9:
                self.record = cost
                if whole and cost < self._run.objective and self._network.depots.supplies(moves, self._taken(tours)):
                    self._run.offer(self._network.plan(self._hub, tours, moves))

    def _remember(self, tours: Tours) -> None:
        self.recent |= {Tour(supplier, tuple(stops)): None for (supplier, _), stops in tours.items()}
        while len(self.recent) > RECENT:
            del self.recent[next(iter(self.recent))]

    def _ruin(self, tours: Tours, loose: list[int]) -> None:
        draw, chance = self._draw, self._draw.random()
        if not tours:
            return
        removed = set(draw.choice(self._neighbours)[: draw.randint(2, MOST_REMOVED)])
        if chance < 0.15:
            removed = set(draw.choice(list(tours.values()))) | (removed if chance < 0.1 else set())
        elif chance < 0.4:
            removed = set(draw.choice(self._neighbours)[: draw.randint(1, 5)] + draw.choice(self._neighbours)[:3])
        elif chance < 0.45:  # a tour changes its period or its supplier
            slot = draw.choice(list(tours))
            supplier = draw.choice([slot[0], draw.randrange(self._network.suppliers)])
            other = (supplier, draw.choice(self._network.depots.routing))
            if self._network.depots.capacity[supplier] >= self._network.depots.capacity[slot[0]]:
                tours[other], tours[slot] = tours[slot], tours.get(other, [])
                removed = set(tours[slot]) if supplier != slot[0] else set()
        for slot, stops in list(tours.items()):
            loose += [stop for stop in stops if stop in removed]
            tours[slot] = [stop for stop in stops if stop not in removed]
            if not tours[slot]:
                del tours[slot]

    def _recreate(self, tours: Tours, loose: list[int], deadline: Deadline) -> list[int]:
        """Put each consumer where it adds least, and return those that fit nowhere.

        What a new tour costs in exchanges is not known yet, so each call guesses it anew, and may favour one supplier.
        """
        network, draw, depots = self._network, self._draw, self._network.depots
        loads = {slot: sum(depots.loads[stop] for stop in stops) for slot, stops in tours.items()}
        guess, favourite = draw.choice((0, 1, 1)), draw.randrange(4 * network.suppliers)
        careful = draw.random() < 0.5
        draw.shuffle(loose)
        if draw.random() < 0.4:
            loose.sort(
                key=lambda stop: -depots.loads[stop] - 1e-9 * network.distances[network.consumers + self._hub][stop]
            )
        left = []
        for stop in loose:
            away, load, best = network.distances[stop], depots.loads[stop], (math.inf, (0, 0), 0)
            for slot, stops in tours.items():
                if depots.carries(slot[0], loads[slot] + load):
                    depot = before = network.consumers + slot[0]
                    toll = self._toll(slot, stop, loads) if careful else 0
                    for position, after in enumerate((*stops, depot)):
                        if (added := away[before] + away[after] - network.distances[before][after] + toll) < best[0]:
                            best = (added, slot, position)
                        before = after
            for rank, supplier in enumerate((self._hub, *self._suppliers[stop])):
                if rank > NEAR and best[0] < math.inf and supplier != favourite:
                    continue
                period = next((t for t in reversed(depots.routing) if (supplier, t) not in tours), None)
                if period is not None and depots.carries(supplier, load):
                    added = 2 * away[network.consumers + supplier] + guess * depots.between[self._hub][supplier]
                    added += self._toll((supplier, period), stop, loads) if careful else 0
                    if supplier == favourite or added < best[0]:
                        best = (-1 if supplier == favourite else added, (supplier, period), 0)
            if best[0] == math.inf or deadline.expired:
                left.append(stop)
                continue
            favourite = -1 if best[1][0] == favourite else favourite
            tours.setdefault(best[1], []).insert(best[2], stop)
            loads[best[1]] = loads.get(best[1], 0) + load
        return left

    def _toll(self, slot: tuple[int, int], stop: int, loads: dict[tuple[int, int], float]) -> float:
        """A guess at the exchange that this stop brings about, where its supplier's own stock served so far."""
        depots, (supplier, period) = self._network.depots, slot
        stock = depots.stock[supplier]
        if not depots.demand[stop].keys() <= stock.keys():
            return 0 if depots.exchanging and period > depots.exchanging[0] else self._penalty
        spare = sum(stock.values()) - sum(loads.get((supplier, t), 0) for t in depots.routing)
        return depots.between[self._hub][supplier] if 0 <= spare < depots.loads[stop] else 0

    def _taken(self, tours: Tours) -> dict[tuple[int, int], Goods]:
        return {slot: self._network.depots.wanted(stops) for slot, stops in tours.items()}

    def _priced(self, tours: Tours, loose: list[int]) -> tuple[float, Moves, bool]:
        network, depots = self._network, self._network.depots
        moves, short = restock(depots, self._hub, self._taken(tours))
        cost = sum(depots.between[lane.hub][lane.other] for lane, _ in moves)
        for (supplier, _), stops in tours.items():
            depot = network.consumers + supplier
            cost += sum([network.distances[a][b] for a, b in pairwise((depot, *stops, depot))])
        faults = 2 * len(loose) + (short / self._unit + 1 if short else 0)
        return cost + self._penalty * faults, moves, not faults
