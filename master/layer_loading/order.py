"""An instance as the methods see it: products merged into kinds of layer, and plans as stowages."""

import copy
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

from decomp.problems.layer_loading.instance import Instance
from decomp.problems.layer_loading.plan import Load, Plan, Stack, day_objectives, days_of, trucks_by_day
from subproblems.layer_stacking.hold import Hold, Kind, Share, Stowage
from subproblems.truck_balance.bay import Bay


class Stage(NamedTuple):
    """One objective: the fewest trucks that hold all days up to `day`. Only `rolling` has more than one.

    The stage of the tallest pallet has the last day, and its models have as many trucks as the best plan.

    `kept` has the trucks that the earlier days must keep to. With `any_plan`, the stage ends at its first plan.
    """

    name: str
    day: int
    kept: tuple[int, ...] = ()
    any_plan: bool = False


class Order:
    """Days count from 0 here. Without a rule on them, all layers are of day 0."""

    def __init__(self, instance: Instance, *, dated: bool = True) -> None:
        rules = instance.rules if dated else instance.rules.model_copy(update={"days": "any"})
        self.instance, self.ordered, self.rolling = instance, rules.days == "ordered", rules.days == "rolling"
        self.uniform = rules.heights == "uniform"
        self._calendar = sorted({product.day for product in instance.products.values()})
        self.days = 1 if rules.days == "any" else len(self._calendar)
        self._kind_of: dict[str, int] = {}
        numbers: dict[Kind, int] = {}
        families: dict[str, int] = {}
        counts: Counter[int] = Counter()
        for name, product in instance.products.items():
            layer = instance.layer_of(name)
            kind = Kind(layer.height, layer.weight, self._calendar.index(product.day) if self.days > 1 else 0)
            limit = layer.max_per_pile if rules.stack_limits else None
            if limit is not None and (limit + 1) * layer.height <= 1.001 * instance.truck.height:
                kind = kind._replace(family=families.setdefault(layer.id, len(families) + 1), limit=limit)
            self._kind_of[name] = numbers.setdefault(kind, len(numbers))
            counts[numbers[kind]] += instance.needed[name]
        self.counts = [counts[kind] for kind in range(len(numbers))]
        first: dict[Kind, int] = {}
        self.twin = [first.setdefault(kind._replace(day=0), number) for kind, number in numbers.items()]
        self.hold = Hold(
            Bay.of(instance.truck, instance.pallet, rules),
            tuple(numbers),
            instance.truck.height - instance.pallet.height,
            instance.pallet.weight,
            instance.compact,
            rules.middle,
            instance.min_height if rules.heights in ("minimum", "one_short") else 0.0,
            int(rules.heights == "one_short"),
            instance.max_step if rules.heights == "adjacent" else math.inf,
        )
        self.stages = [Stage(name, day) for day, name in enumerate(day_objectives(instance)) if dated]
        self.stages.append(Stage("objective", self.days - 1))

    def share(self, first: int = 0, last: float = math.inf) -> Share:
        """The layers of these days."""
        kinds = self.hold.kinds
        return tuple((kind, n) for kind, n in enumerate(self.counts) if n and first <= kinds[kind].day <= last)

    def undated(self, share: Share) -> Share:
        """The share with each kind's `twin`: the first kind that differs from it in nothing but the day."""
        counts: Counter[int] = Counter()
        for kind, count in share:
            counts[self.twin[kind]] += count
        return tuple(sorted(counts.items()))

    def without(self, share: Share) -> Self:
        """The other layers, for trucks of their own."""
        rest, loaded = copy.copy(self), dict(share)
        rest.counts, rest.rolling = [count - loaded.get(kind, 0) for kind, count in enumerate(self.counts)], False
        return rest

    def lowered(self, room: float) -> Self:
        """The same order, for trucks in which no pile is taller than `room`."""
        lower = copy.copy(self)
        lower.hold = replace(self.hold, room=room)
        return lower

    def tallest(self, plan: Plan) -> float:
        """The height of the plan's tallest pile, without its base."""
        return max(self.hold.height(pile) for stowage in self.stowages(plan) for pile in stowage.values())

    def due(self, plan: Plan) -> list[int]:
        """On how many of the plan's first trucks each day must stay."""
        return list(trucks_by_day(self.instance, plan).values()) if self.rolling else [len(plan.trucks)] * self.days

    def plan(self, stowages: Sequence[Stowage]) -> Plan:
        """Empty trucks are left out. Layers of one kind go to its products in turn, the earliest day first."""
        instance = self.instance
        waiting: list[list[str]] = [[] for _ in self.counts]
        for name in sorted(instance.products, key=lambda name: instance.products[name].day)[::-1]:
            waiting[self._kind_of[name]] += [name] * instance.needed[name]

        def load(stowage: Stowage) -> Load:
            piles = sorted(stowage.items(), key=lambda item: item[0][::-1])
            layers = (Counter(waiting[kind].pop() for kind in pile) for _, pile in piles)
            stacks = (Stack(row=r, column=c, layers=n) for ((r, c), _), n in zip(piles, layers, strict=True))
            return Load(pallets=tuple(stacks))

        loads = [load(stowage) for stowage in stowages if stowage]
        if instance.rules.days == "rolling":
            loads.sort(key=lambda load: days_of(instance, load)[0])
        return Plan(trucks=tuple(loads))

    def stowages(self, plan: Plan) -> list[Stowage]:
        return [
            {
                (stack.row, stack.column): tuple(self._kind_of[name] for name in Counter(stack.layers).elements())
                for stack in load.pallets
            }
            for load in plan.trucks
        ]
