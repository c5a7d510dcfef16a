"""The moves of the paper's ALNS: five ways to destroy, four to repair, relocation and local search."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from numpy.random import Generator

from master.dispatch.greedy import Builder
from master.dispatch.stowage import Shipment


@dataclass
class State:
    """Shipments, and the orders that they lack. `cost` is set once they are repaired."""

    shipments: list[Shipment]
    missing: list[int]
    cost: float = math.inf

    def objective(self) -> float:
        return self.cost


Operator = Callable[[State, Generator], State]


class Operators:
    """Orders leave a shipment in the reverse order of their loading."""

    def __init__(self, builder: Builder, destruction: tuple[float, float], regret: int) -> None:
        self._builder, self._destruction, self._regret = builder, destruction, regret
        self._line = line = builder.line
        worst = max(line.earliness(order, line.windows[order][0]) for order in line.orders)
        splitting = max(sum(group.day_penalty + group.trip_penalty for group in of) for of in line.groups_of)
        self._fine = 2 * (line.pools[-1].cost + worst + splitting) or 1  # for an order that finds no vehicle
        self.destroyers: list[Operator] = [
            self.random_shipment_tails,
            self.random_shipments,
            self.worst_shipments,
            self.random_orders,
            self.related_orders,
        ]
        self.repairers: list[Operator] = [self.greedy, self.random, self.related_first, self.regret]

    def priced(self, shipments: list[Shipment], missing: list[int]) -> State:
        return State(shipments, missing, self._line.cost(shipments) + self._fine * len(missing))

    def random_shipment_tails(self, state: State, rng: Generator) -> State:
        kept, quota = [], self._quota(len(self._line.orders), rng)
        for at in rng.permutation(len(state.shipments)).tolist():
            size = len(state.shipments[at].orders)
            kept.append((at, max(0, size - quota)))
            if (quota := quota - size) <= 0:
                break
        return self._truncated(state, dict(kept))

    def random_shipments(self, state: State, rng: Generator) -> State:
        chosen = rng.permutation(len(state.shipments))[: self._quota(len(state.shipments), rng)]
        return self._truncated(state, dict.fromkeys(chosen.tolist(), 0))

    def worst_shipments(self, state: State, rng: Generator) -> State:
        """A shipment's score is its utilisation less its cost, each over the largest among the shipments."""
        line, uses = self._line, []
        costs = [line.cost([shipment]) for shipment in state.shipments]
        for shipment in state.shipments:
            body = line.pools[shipment.pool].body
            uses.append(max(shipment.area / (body.width * body.length), shipment.weight / (body.max_weight or 1)))
        fullest, dearest = max(uses, default=1), max(costs, default=1) or 1
        worst = sorted(range(len(uses)), key=lambda at: uses[at] / fullest - costs[at] / dearest)
        return self._unloaded(state, (state.shipments[at].orders for at in worst), rng)

    def random_orders(self, state: State, rng: Generator) -> State:
        return self._unloaded(state, ([order] for order in rng.permutation(len(self._line.orders)).tolist()), rng)

    def related_orders(self, state: State, rng: Generator) -> State:
        """Without groups, it removes random orders."""
        if not (groups := self._line.groups):
            return self.random_orders(state, rng)
        return self._unloaded(state, (groups[at].orders for at in rng.permutation(len(groups))), rng)

    def _quota(self, count: int, rng: Generator) -> int:
        return math.ceil(rng.uniform(*self._destruction) * count)

    def _unloaded(self, state: State, batches: Iterable[Iterable[int]], rng: Generator) -> State:
        """Removes batch after batch, with all that was loaded later, until the quota is met."""
        places = {order: (at, n) for at, s in enumerate(state.shipments) for n, order in enumerate(s.orders)}
        kept = {at: len(shipment.orders) for at, shipment in enumerate(state.shipments)}
        quota = self._quota(len(self._line.orders), rng)
        for batch in batches:
            for at, position in (places[order] for order in batch if order in places):
                quota -= max(0, kept[at] - position)
                kept[at] = min(kept[at], position)
            if quota <= 0:
                break
        return self._truncated(state, kept)

    def _truncated(self, state: State, kept: dict[int, int]) -> State:
        """Orders that were missing before come first in the repair."""
        shipments = []
        missing: list[int] = []
        for at, shipment in enumerate(state.shipments):
            if (count := kept.get(at, len(shipment.orders))) < len(shipment.orders):
                missing += shipment.orders[count:]
                shipment = self._builder.stowage.keeping(shipment, range(count))
            if count:
                shipments.append(shipment)
        return State(shipments, state.missing + self._builder.by_urgency(missing))

    def greedy(self, state: State, rng: Generator) -> State:
        return self.priced(state.shipments, self._builder.insert(state.shipments, state.missing))

    def related_first(self, state: State, rng: Generator) -> State:
        state.missing.sort(key=lambda order: not self._line.groups_of[order])
        return self.greedy(state, rng)

    def random(self, state: State, rng: Generator) -> State:
        """A roulette wheel on which a cheaper place has the wider slot."""
        missing = []
        for order in state.missing:
            if insertions := self._builder.insertions(state.shipments, order):
                slots = list(itertools.accumulate(1 / (1 + insertion.cost) for insertion in insertions))
                ball = rng.random() * slots[-1]
                insertions[sum(slot < ball for slot in slots)].apply(state.shipments)
            else:
                missing.append(order)
        return self.priced(state.shipments, missing)

    def regret(self, state: State, rng: Generator) -> State:
        """Each time the order that would lose the most in its next best places."""
        while True:
            choices = []
            for order in state.missing:
                if best := sorted(self._builder.insertions(state.shipments, order))[: self._regret]:
                    choices.append((sum([other.cost - best[0].cost for other in best]), order, best[0]))
            if not choices:
                return self.priced(state.shipments, state.missing)
            _, order, insertion = max(choices, key=lambda choice: choice[0])
            insertion.apply(state.shipments)
            state.missing.remove(order)

    def relocated(self, state: State) -> State:
        """Each shipment is loaded again, the largest order first, and stays as it was if one then finds no place."""
        shipments = []
        for old in state.shipments:
            new: Shipment | None = Shipment(old.pool, old.day)
            for order in reversed(self._line.by_size(old.orders)):
                new = new and self._builder.stowage.loaded(new, order)
            shipments.append(new or old)
        return State(shipments, state.missing, state.cost)

    def locally_searched(self, state: State) -> State:
        """One pass that moves single orders to other shipments, and one that exchanges pairs, wherever that saves."""
        sent = [order for shipment in state.shipments for order in shipment.orders]
        for order in sent:
            for target in range(len(state.shipments)):
                state = self._exchanged(state, order, target, None)
        for order, other in itertools.combinations(sent, 2):
            state = self._exchanged(state, order, self._holder(state, other), other)
        return state

    def _holder(self, state: State, order: int) -> int:
        return next(at for at, shipment in enumerate(state.shipments) if order in shipment.orders)

    def _exchanged(self, state: State, order: int, target: int, other: int | None) -> State:
        """With the order in the target shipment and the other in its place, if they fit and that costs less."""
        self._builder.deadline.check()
        shipments, source, stowage = state.shipments, self._holder(state, order), self._builder.stowage
        if target == source or target >= len(shipments) or shipments[target].day not in self._line.windows[order]:
            return state

        def replaced(shipment: Shipment, out: int | None, new: int | None) -> Shipment | None:
            if out is not None:
                shipment = stowage.keeping(shipment, [at for at, kept in enumerate(shipment.orders) if kept != out])
            return shipment if new is None else stowage.loaded(shipment, new)

        if not (gains := replaced(shipments[target], other, order)):
            return state
        if not (loses := replaced(shipments[source], order, other)):
            return state
        changed = (gains if at == target else loses if at == source else same for at, same in enumerate(shipments))
        trial = self.priced([shipment for shipment in changed if shipment.orders], state.missing)
        return trial if trial.cost < state.cost - 1e-9 else state
