"""Translates between an instance with its plans, and the checkers' weights and trips."""

import math
from collections.abc import Iterable

from decomp.problems.clock import clock
from decomp.problems.pallet_routing.instance import Instance
from decomp.problems.pallet_routing.plan import Plan, Position, Route, placed
from master.routing.annealing import Haul
from master.routing.causes import Causes, Demand
from subproblems.fleet_loading.orders import Orders, Trip
from subproblems.network import Network, VehicleType
from subproblems.route_splits import Tour
from subproblems.truck_balance.bay import Bay


class Day:
    """An instance with its network, its orders, and the bay of each type of truck."""

    def __init__(self, instance: Instance) -> None:
        self.instance, rules = instance, instance.rules
        types = [
            VehicleType(kind.name, math.inf if kind.count is None else kind.count, kind.fixed_cost, kind.distance_cost)
            for kind in instance.fleet
        ]
        self.network = network = Network(instance.distances, instance.timing, types or [VehicleType()])
        self.bays = [
            Bay.of(kind, instance.pallet, rules, every_leg=rules.axles == "every_leg", dense=rules.dense)
            for kind in instance.truck_types
        ]
        in_time = None if network.timing is None else network.in_time
        self.orders = Orders(self.bays[0], instance.weights, network.reversible, in_time, self.bays[1:])
        sizes = [
            (not kind.count, bay.places, bay.max_weight) for kind, bay in zip(network.types, self.bays, strict=True)
        ]
        self.smallest_first = sorted(range(len(sizes)), key=sizes.__getitem__)  # but last those without a truck
        self.demands = [
            Demand("kg", list(map(sum, instance.weights)), [bay.max_weight for bay in self.bays]),
            Demand("pallets", list(map(len, instance.weights)), [bay.places for bay in self.bays]),
        ]


def causes_of(day: Day) -> Causes:
    instance = day.instance
    names = [f"'{name}'" + (f" ({instance.names[name]})" if name in instance.names else "") for name in instance.nodes]
    names = [instance.depot, *names]
    return Causes(day.network, names, day.demands, instance.rules.split_delivery, clock)


def max_visits(instance: Instance) -> list[int]:
    """A truck stops only to deliver."""
    return [len(pallets) if instance.rules.split_delivery else 1 for pallets in instance.weights]


def plan_of(instance: Instance, trips: Iterable[Trip]) -> Plan:
    """Trips know pallets by weight alone. Equal pallets of a customer are numbered in turn."""

    def position(customer: str, number: int, row: int, column: int) -> Position:
        return Position(
            customer=customer, pallet=number, row=row, column=column, id=instance.pallet_id(customer, number)
        )

    numbers: dict[tuple[int, float], list[int]] = {}
    for node, pallets in enumerate(instance.weights):
        for number, weight in reversed(list(enumerate(pallets))):
            numbers.setdefault((node, weight), []).append(number)
    routes = []
    for stops, cargo, layout, truck in sorted(trips):
        names = [instance.customers[stop - 1].id for stop in stops]
        positions = [
            position(name, numbers[stop, weight].pop(), row, column)
            for stop, name, weights, spots in zip(stops, names, cargo, layout, strict=True)
            for weight, (row, column) in zip(weights, spots, strict=True)
        ]
        times = None if instance.timing is None else tuple(round(t, 6) for t in instance.timing.starts(stops)[:-1])
        kind = instance.fleet[truck].name if instance.fleet else None
        routes.append(Route(stops=tuple(names), pallets=tuple(positions), truck=kind, times=times))
    return Plan(routes=tuple(routes))


def hauls_of(instance: Instance, plan: Plan) -> list[Haul]:
    def haul(route: Route) -> Haul:
        cargo = (tuple(placed(instance, p).weight for p in route.pallets if p.customer == stop) for stop in route.stops)
        truck = instance.truck_types.index(instance.truck_type(route.truck))
        return Haul(tuple(instance.nodes[stop] for stop in route.stops), tuple(cargo), truck)

    return [haul(route) for route in plan.routes if route.stops]


def tours_of(instance: Instance, plan: Plan) -> list[Tour]:
    return [Tour(haul.stops, haul.truck) for haul in hauls_of(instance, plan)]
