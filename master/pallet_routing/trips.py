"""Translates between an instance with its plans, and the checkers' weights and trips."""

from collections.abc import Iterable

from decomp.problems.distances import is_symmetric
from decomp.problems.pallet_routing.instance import Instance
from decomp.problems.pallet_routing.plan import Plan, Position, Route, placed
from master.routing.annealing import Haul
from subproblems.fleet_loading.orders import Orders, Trip
from subproblems.route_splits import Stops
from subproblems.truck_balance.bay import Bay


def orders_of(instance: Instance) -> Orders:
    rules = instance.rules
    bay = Bay.of(instance.truck, instance.pallet, rules, every_leg=rules.axles == "every_leg", dense=rules.dense)
    return Orders(bay, instance.weights, is_symmetric(instance.distances))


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
    for stops, cargo, layout in sorted(trips):
        names = [instance.customers[stop - 1].id for stop in stops]
        positions = [
            position(name, numbers[stop, weight].pop(), row, column)
            for stop, name, weights, spots in zip(stops, names, cargo, layout, strict=True)
            for weight, (row, column) in zip(weights, spots, strict=True)
        ]
        routes.append(Route(stops=tuple(names), pallets=tuple(positions)))
    return Plan(routes=tuple(routes))


def routes_of(instance: Instance, plan: Plan) -> list[Stops]:
    return [tuple(instance.nodes[stop] for stop in route.stops) for route in plan.routes if route.stops]


def hauls_of(instance: Instance, plan: Plan) -> list[Haul]:
    return [
        [
            (
                instance.nodes[stop],
                tuple(placed(instance, item).weight for item in route.pallets if item.customer == stop),
            )
            for stop in route.stops
        ]
        for route in plan.routes
    ]
