"""The instance in whole numbers, with equal trucks grouped, and the way between units on decks and plans."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from decomp.problems.late_delivery.instance import Instance
from decomp.problems.late_delivery.plan import Delivery, Load, Plan
from decomp.problems.units import common_units


class Body(NamedTuple):
    """A type of truck: its decks' capacities, and the least that it may leave with."""

    decks: tuple[int, ...]
    least: int

    @property
    def capacity(self) -> int:
        return sum(self.decks)


class Order(NamedTuple):
    """A demand, of which no plan delivers more than `most` units."""

    route: str
    dealer: str
    customer: str
    sku: str
    most: int
    size: int
    price: int
    weight: float


class Trip(NamedTuple):
    """A truck on a route, with the units of each size on each of its decks."""

    route: str
    body: Body
    decks: Sequence[Mapping[int, int]]

    @property
    def loads(self) -> list[int]:
        return [sum(size * count for size, count in deck.items()) for deck in self.decks]

    @property
    def legal(self) -> bool:
        """Whether its decks and its minimum fill hold exactly."""
        return sum(self.loads) >= self.body.least and all(map(int.__le__, self.loads, self.body.decks))


Units = Mapping[int, int]
"""The units delivered, by position among the depot's orders."""


def _common_unit(numbers: Iterable[Fraction]) -> Fraction:
    return common_units(map(float, numbers)).step


class Depot:
    """Every load is a whole number of the sizes' common unit. So capacities may be rounded down to it, and minimum
    fills up. The same goes for prices and credit. Orders are sorted by weight, the heaviest first."""

    def __init__(self, instance: Instance) -> None:
        demands = sorted(instance.deliverable, key=lambda demand: -demand.lateness)
        skus = {demand.sku: instance.skus[demand.sku] for demand in demands}
        space, money = _common_unit(sku.size for sku in skus.values()), _common_unit(sku.price for sku in skus.values())
        self.stock = {name: sku.stock for name, sku in skus.items()}
        self.size = {name: sku.size // space for name, sku in skus.items()}
        self.credit = {customer: credit // money for customer, credit in instance.credit.items()}
        self.body_of = {
            name: Body(tuple(deck // space for deck in decks), math.ceil(instance.min_fill * sum(decks) / space))
            for name, decks in instance.trucks.items()
        }
        self.fleet: dict[Body, list[str]] = {}
        for name, body in self.body_of.items():
            if max(body.least, 1) <= body.capacity:
                self.fleet.setdefault(body, []).append(name)
        prices = {name: sku.price // money for name, sku in skus.items()}
        self.orders: list[Order] = []
        self.on_route: dict[str, list[int]] = defaultdict(list)
        for demand in demands:
            price, size, weight = prices[demand.sku], self.size[demand.sku], instance.weight(demand)
            most = min(demand.units, self.stock[demand.sku])
            most = min(most, self.credit[demand.customer] // price) if price else most
            self.on_route[demand.route].append(len(self.orders))
            self.orders.append(
                Order(demand.route, demand.dealer, demand.customer, demand.sku, most, size, price, weight)
            )

    def plan(self, units: Units, trips: Iterable[Trip]) -> Plan:
        """Deal each route's units to the places of their size. A truck that would carry nothing stays."""
        delivered: Counter[tuple[str, str, str]] = Counter()
        waiting: dict[tuple[str, int], list[str]] = defaultdict(list)
        for position, count in units.items():
            if count:
                order = self.orders[position]
                delivered[order.route, order.dealer, order.sku] += count
                waiting[order.route, order.size] += [order.sku] * count
        for queue in waiting.values():
            queue.sort(reverse=True)
        free = {body: iter(names) for body, names in self.fleet.items()}
        loads = []
        for route, body, decks in trips:
            levels = [
                dict(Counter(waiting[route, size].pop() for size, count in deck.items() for _ in range(count)))
                for deck in decks
            ]
            if any(levels):
                loads.append(Load(truck=next(free[body]), route=route, levels=levels))
        deliveries = [
            Delivery(route=route, dealer=dealer, sku=sku, units=count)
            for (route, dealer, sku), count in delivered.items()
        ]
        return Plan(trucks=loads, deliveries=deliveries)

    def units(self, plan: Plan) -> dict[int, int]:
        arriving: Counter[tuple[str, str, str]] = Counter()
        for delivery in plan.deliveries:
            arriving[delivery.route, delivery.dealer, delivery.sku] += delivery.units
        units = {}
        for position, order in enumerate(self.orders):
            if count := min(order.most, arriving[key := (order.route, order.dealer, order.sku)]):
                units[position] = count
                arriving[key] -= count
        return units

    def trips(self, plan: Plan) -> list[Trip]:
        """Those that carry anything."""
        trips = []
        for load in plan.trucks:
            body = self.body_of[load.truck]
            decks: list[Counter[int]] = [Counter() for _ in body.decks]
            for deck, level in zip(decks, load.levels, strict=False):
                for sku, count in level.items():
                    if count:
                        deck[self.size[sku]] += count
            if any(decks):
                trips.append(Trip(load.route, body, decks))
        return trips

    def trim_to_credit(self, units: dict[int, int]) -> list[str]:
        """Take the lightest units away from customers who are past their credit, and return the routes concerned."""
        over, routes = Counter({customer: -credit for customer, credit in self.credit.items()}), []
        for position, count in units.items():
            over[self.orders[position].customer] += count * self.orders[position].price
        for position in sorted(units, reverse=True):
            order = self.orders[position]
            if order.price and over[order.customer] > 0:
                dropped = min(units[position], -(-over[order.customer] // order.price))
                units[position] -= dropped
                over[order.customer] -= dropped * order.price
                routes.append(order.route)
        return routes

    def affordable(self, units: Units) -> bool:
        """Whether stock and credit hold exactly, which a solver ensures only to its tolerance."""
        taken: Counter[str] = Counter()
        spent: Counter[str] = Counter()
        for position, count in units.items():
            order = self.orders[position]
            taken[order.sku] += count
            spent[order.customer] += count * order.price
        return all(count <= self.stock[sku] for sku, count in taken.items()) and all(
            money <= self.credit[customer] for customer, money in spent.items()
        )
