"""The complete model of Vélez-Gallego, Teran-Somohano and Smith, solved in two phases."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from decomp import Model, Point, Run, Var, total
from decomp.problems.late_delivery.instance import Instance
from decomp.problems.late_delivery.plan import Plan
from master.late_delivery import greedy
from master.late_delivery.allocation import Allocation, scaled, weighted
from master.late_delivery.depot import Depot, Trip

MOST_VARIABLES = 150_000

FIRST_PHASE = 0.75
"""Its share of the time limit."""


def solve(instance: Instance, run: Run) -> None:
    depot, first = Depot(instance), run.deadline.within(FIRST_PHASE * run.deadline.remaining)
    decks = sum(len(body.decks) * len(names) for body, names in depot.fleet.items())
    greedy.start(depot, run, 0.3)
    if decks * len({(order.route, order.sku) for order in depot.orders}) > MOST_VARIABLES:
        run.note(
            f"the complete model would have over {MOST_VARIABLES:,} variables, so it is not built: use method=auto"
        )
        return
    model = CompleteModel(Model(maximize=True, deadline=run.deadline), depot).model
    run.search(model, time_limit=first.remaining)
    greedy.explain_first_phase(run, first)
    with run.phase("trucks"):
        run.search(model)
        trucks = math.inf
        while not run.done and run.objective < trucks:  # the row on the value held only to the solver's tolerance
            trucks = run.objective
            run.search(model, at_most=int(trucks) - 1)
        greedy.top_up(depot, run)


class CompleteModel:
    """A binary for each truck and route, and a count for each of their decks and each SKU ordered there."""

    def __init__(self, model: Model, depot: Depot) -> None:
        self.model, self._depot = model, depot
        self._allocation = Allocation(model, depot)
        self._ordered: dict[str, dict[str, list[Var]]] = {route: defaultdict(list) for route in depot.on_route}
        for order, var in zip(depot.orders, self._allocation.units, strict=True):
            self._ordered[order.route][order.sku].append(var)
        trucks = [name for names in depot.fleet.values() for name in names]
        self._sent = {(t, route): model.binary(name=f"send[{t},{route}]") for t in trucks for route in depot.on_route}
        self._loads = {(truck, route): self._decks(truck, route) for truck, route in self._sent}
        for truck in trucks:
            model.add(total(self._sent[truck, route] for route in depot.on_route) <= 1, "one_route")
        for truck, route in self._sent:
            self._fill_within_limits(truck, route)
        for route in depot.on_route:
            self._deliver_what_is_loaded(route, trucks)
        model.objectives["trucks"] = total(self._sent.values())
        model.plans(decode=self._decode, encode=self._encode)

    def _decks(self, truck: str, route: str) -> list[dict[str, Var]]:
        size = self._depot.size
        return [
            {
                sku: self.model.integer(upper=capacity // size[sku], name=f"load[{truck},{route},{level},{sku}]")
                for sku in self._ordered[route]
            }
            for level, capacity in enumerate(self._depot.body_of[truck].decks)
        ]

    def _fill_within_limits(self, truck: str, route: str) -> None:
        body, sent = self._depot.body_of[truck], self._sent[truck, route]
        loads = [weighted((self._depot.size[sku], n) for sku, n in deck.items()) for deck in self._loads[truck, route]]
        for load, capacity in zip(loads, body.decks, strict=True):
            self.model.add(scaled(load <= capacity * sent, capacity), "deck_capacity")
        self.model.add(scaled(total(loads) >= body.least * sent, body.capacity), "minimum_fill")

    def _deliver_what_is_loaded(self, route: str, trucks: list[str]) -> None:
        for sku, deliveries in self._ordered[route].items():
            aboard = total(deck[sku] for truck in trucks for deck in self._loads[truck, route])
            self.model.add(aboard == total(deliveries), "balance")

    def _decode(self, point: Point, witnesses: Any) -> Plan | None:
        depot, units, trips = self._depot, self._allocation.read(point), []
        for (truck, route), loads in self._loads.items():
            decks: list[Counter[int]] = [Counter() for _ in loads]
            for deck, load in zip(decks, loads, strict=True):
                for sku, var in load.items():
                    if point[var]:
                        deck[depot.size[sku]] += int(point[var])
            if any(decks):
                if not point[self._sent[truck, route]]:
                    return None
                trips.append(Trip(route, depot.body_of[truck], decks))
        return depot.plan(units, trips) if depot.affordable(units) and all(trip.legal for trip in trips) else None

    def _encode(self, plan: Plan) -> Mapping[Var, float]:
        values = {self._allocation.units[position]: count for position, count in self._depot.units(plan).items()}
        for load in plan.trucks:
            for level, units in enumerate(load.levels):
                for sku, count in units.items():
                    if count:
                        values[self._sent[load.truck, load.route]] = 1
                        values[self._loads[load.truck, load.route][level][sku]] = count
        return values
