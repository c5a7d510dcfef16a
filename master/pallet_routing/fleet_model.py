"""The published model for a fixed number of trucks, in its three forms."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from decomp import Checker, Deadline, Model, Point, Row, Var, total
from decomp.problems.pallet_routing.instance import Instance
from decomp.problems.pallet_routing.plan import Plan
from master.pallet_routing.trips import plan_of
from master.pallet_routing.truck_model import TruckModel
from subproblems.fleet_loading.orders import Trip
from subproblems.truck_balance.bay import Bay

PATIENCE = 10.0


class FleetModel:
    """Routes, and positions within the weight limits. One of the three `..._stability` methods adds the rest."""

    def __init__(self, instance: Instance, bay: Bay, trucks: int, deadline: Deadline) -> None:
        self._instance, self._bay = instance, bay
        self.model = Model(deadline=deadline)
        self.trucks = [TruckModel(self.model, instance, bay, number) for number in range(trucks)]
        for truck in self.trucks:
            self._add(truck.route_rows(), truck.delivery_rows(), truck.floor.weight_rows(truck.used))
        self._add(self._order_rows(), self._symmetry_rows())

    def add_stability(self) -> None:
        self._add(*(truck.stability_rows() for truck in self.trucks))
        self._trust_positions()

    def add_lazy_stability(self) -> None:
        rows = [row for truck in self.trucks for row in truck.stability_rows()]
        self.model.lazy(lambda point: rows)
        self._trust_positions()

    def add_checked_stability(self, checkers: Sequence[Checker], cut: Callable[[Sequence[TruckModel]], Any]) -> None:
        def decode(point: Point, layouts: dict[Any, Any]) -> Plan:
            loads = [(truck.stops(point), truck.load(point)) for truck in self._used(point)]
            return plan_of(self._instance, [Trip(stops, load.cargo, layouts[load]) for stops, load in loads])

        self.model.on_incumbent(
            split=lambda point: [truck.load(point) for truck in self._used(point)],
            check=checkers,
            cut=cut(self.trucks),
            patience=PATIENCE,
        )
        self.model.plans(decode=decode, encode=self._encode)

    def _trust_positions(self) -> None:
        """The model's own positions are the plan's."""

        def beyond_tolerance(point: Point) -> Iterator[Row]:
            """A solver may pass a weight limit by its tolerance. Verification does not."""
            for truck in self._used(point):
                if not self._bay.bears(truck.load(point).cargo, truck.layout(point)):
                    chosen = [truck.floor.at[item][spot] for item, spot in truck.floor.spots(point).items()]
                    chosen += [var for var in truck.drives.values() if point[var]]
                    others = total(var for var in truck.carries.values() if not point[var])
                    yield total(chosen) - others <= len(chosen) - 1

        def decode(point: Point, witnesses: dict[Any, Any]) -> Plan:
            trips = [
                Trip(truck.stops(point), truck.load(point).cargo, truck.layout(point)) for truck in self._used(point)
            ]
            return plan_of(self._instance, trips)

        if self._bay.every_leg:
            self._add(*(truck.every_leg_rows() for truck in self.trucks))
        self.model.lazy(beyond_tolerance)
        self.model.plans(decode=decode, encode=self._encode)

    def _order_rows(self) -> Iterator[Row]:
        for item in self.trucks[0].carries:
            yield (total(truck.carries[item] for truck in self.trucks) == 1).named("each pallet rides once")
        for node in () if self._instance.rules.split_delivery else self._instance.nodes.values():
            yield (total(truck.visits[node] for truck in self.trucks) == 1).named("no split delivery")

    def _symmetry_rows(self) -> Iterator[Row]:
        """Trucks are sorted by the first customer whose first pallet they carry, and unused ones come last."""
        for node in list(self._instance.nodes.values())[: len(self.trucks)]:
            yield (total(truck.carries[node, 0] for truck in self.trucks[:node]) == 1).named("symmetry")
        for truck, following in pairwise(self.trucks):
            yield (truck.used >= following.used).named("symmetry")

    def _encode(self, plan: Plan) -> dict[Var, float] | None:
        nodes = self._instance.nodes
        loads = [
            (
                tuple(nodes[stop] for stop in route.stops),
                {(nodes[p.customer], p.pallet): (p.row, p.column) for p in route.pallets},
            )
            for route in plan.routes
            if route.stops
        ]
        if len(loads) > len(self.trucks):
            return None
        loads.sort(key=lambda load: min((number > 0, node) for node, number in load[1]))
        return {
            var: value
            for truck, load in zip(self.trucks, loads, strict=False)
            for var, value in truck.values(*load).items()
        }

    def _used(self, point: Point) -> list[TruckModel]:
        return [truck for truck in self.trucks if point[truck.used]]

    def _add(self, *families: Iterator[Row]) -> None:
        for rows in families:
            for row in rows:
                self.model.add(row)
