"""The master: how many layers of each kind, and how many pallets, each truck takes. Checkers do the stacking."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from decomp import Checker, Expr, Point, Row, Run, Var, total
from decomp.problems.layer_loading.plan import Plan
from master.layer_loading.fleet import Fleet
from master.layer_loading.order import Order
from subproblems.layer_stacking.hold import Hold, Share, Stowage, share_of
from subproblems.layer_stacking.measures import Measure
from subproblems.layer_stacking.model import PRECISE
from subproblems.layer_stacking.patterns import tallest_pile


class Truck:
    """`counts` go by kind, and `totals` by the kinds that differ in more than their day, which is all a checker sees.

    Each total is also written in binary digits, so that a cut can remove one share and no other.
    """

    def __init__(self, fleet: Fleet, order: Order, number: int) -> None:
        model, hold, available = fleet.model, order.hold, fleet.available(number)
        self.used = fleet.used[number]
        self.pallets = model.integer(upper=hold.bay.places, name=f"pallets[{number}]", priority=1)
        self.totals: dict[int, Var] = {}
        self._digits: dict[int, list[Var]] = {}
        for kind, count in order.undated(available):
            by_weight = hold.bay.max_weight / hold.kinds[kind].weight + 1e-6 if hold.kinds[kind].weight else math.inf
            most = int(min(count, hold.bay.places * hold.most_layers(kind), by_weight))
            self.totals[kind] = var = model.integer(upper=most, name=f"layers[{number},{kind}]", priority=1)
            self._digits[kind] = [model.binary(name=f"{var.name}&{1 << d}") for d in range(most.bit_length())]
            model.add(var == total((1 << d) * digit for d, digit in enumerate(self._digits[kind])), "digits")
        self.counts = self.totals
        if order.days > 1:
            self.counts = {kind: model.integer(upper=n, name=f"dated[{number},{kind}]") for kind, n in available}
            twins: dict[int, list[Var]] = {}
            for kind, var in self.counts.items():
                twins.setdefault(order.twin[kind], []).append(var)
            for kind, parts in twins.items():
                model.add(total(parts) == self.totals[kind], "days add up")
        self.weight = _sum(self.totals, {kind: hold.kinds[kind].weight / hold.bay.payload for kind in self.totals})
        for row in self._relaxed_rules(hold, order.undated(available)):
            model.add(row)

    def within(self, measure: Measure) -> Row:
        return (_sum(self.totals, measure.values) <= self.used).named("measure")

    def share(self, point: Point) -> Share:
        return tuple((kind, round(point[var])) for kind, var in self.totals.items() if point[var] > 0.5)

    def digit_values(self, share: Share) -> dict[Var, float] | None:
        """None if this truck cannot take the share anyway."""
        counts = dict(share)
        if any(kind not in self.totals or count > self.totals[kind].upper for kind, count in share):
            return None
        return {var: counts.get(kind, 0) >> d & 1 for kind, row in self._digits.items() for d, var in enumerate(row)}

    def _relaxed_rules(self, hold: Hold, available: Share) -> Iterator[Row]:
        bay, pallets, layers = hold.bay, self.pallets, total(self.totals.values())
        height = _sum(self.totals, {kind: hold.kinds[kind].height / hold.room for kind in self.totals})
        gross = self.weight + hold.base_weight / bay.payload * pallets
        yield (gross <= bay.max_weight / bay.payload * self.used).named("payload")
        yield (pallets <= bay.places * self.used).named("positions")
        yield (height <= tallest_pile(hold, available) / hold.room * pallets).named("height")
        yield (pallets <= layers).named("no empty pallet")
        thinnest = min((hold.kinds[kind].height for kind in self.totals), default=hold.room)
        yield (layers <= int((hold.room + hold.slack) / thinnest) * pallets).named("height")
        for kind, var in self.totals.items():
            yield (var <= hold.most_layers(kind) * pallets).named("height")
        if hold.least:
            yield (height >= hold.least / hold.room * (pallets - hold.shorts)).named("minimum height")


def _sum(counts: Mapping[int, Var], values: Mapping[int, float]) -> Expr:
    return Expr({var: values.get(kind, 0) for kind, var in counts.items()})


class Counting:
    def __init__(
        self,
        order: Order,
        fleet: Fleet,
        run: Run,
        measure: Measure,
        chain: Sequence[Checker],
        cuts: Callable[..., Any],
        patience: float | None,
    ) -> None:
        self._order = order
        self.fleet = fleet
        self._trucks = trucks = [Truck(fleet, order, number) for number in range(len(fleet.used))]
        fleet.carry([truck.counts for truck in trucks])
        for number, truck in enumerate(trucks):
            fleet.model.add(_sum(truck.counts, measure.values) <= truck.used, "measure")
            if number and fleet.interchangeable(number - 1):
                fleet.model.add(trucks[number - 1].weight >= truck.weight, "heavier trucks first")
        rule = cuts(order.hold, order.undated(order.share()), trucks, run.solver, run.deadline)
        fleet.model.on_incumbent(split=self._shares, check=chain, cut=rule, patience=patience)
        fleet.model.plans(decode=self._decode, encode=self._encode)
        fleet.model.tune(**PRECISE)

    def _shares(self, point: Point) -> list[Share]:
        return [share for truck in self._trucks if (share := truck.share(point))]

    def _decode(self, point: Point, witnesses: Mapping[Share, Stowage]) -> Plan | None:
        stowages = []
        for truck in self._trucks:
            dated: dict[int, list[int]] = {}
            for kind, var in truck.counts.items():
                dated.setdefault(self._order.twin[kind], []).extend([kind] * round(point[var]))
            piles = witnesses.get(truck.share(point), {}).items()
            stowages.append({spot: tuple(dated[kind].pop() for kind in pile) for spot, pile in piles})
        return self.fleet.plan(stowages)

    def _encode(self, plan: Plan) -> dict[Var, float] | None:
        """What `audit` needs to test the cuts. The best plan itself has too many trucks, or too tall a pile."""
        values: dict[Var, float] = {}
        stowages = self._order.stowages(plan)
        if not all(self._order.hold.stands(pile) for stowage in stowages for pile in stowage.values()):
            return None
        for truck, stowage in zip(self._trucks, stowages, strict=False):
            share = self._order.undated(share_of(kind for pile in stowage.values() for kind in pile))
            if (digits := truck.digit_values(share)) is None:
                return None
            values |= digits | {truck.used: 1, truck.pallets: len(stowage)} | {truck.totals[k]: n for k, n in share}
        return values if len(stowages) <= len(self._trucks) else None
