"""One CP-SAT model of the whole problem: the baseline that `auto` is measured against."""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import decomp
from decomp import InputError
from decomp.problems.dispatch.instance import Instance
from decomp.problems.dispatch.plan import Plan
from master.dispatch import greedy
from master.dispatch.departures import Departure, Offer, hold_size, offers
from master.dispatch.line import Group, Line, Trip, settled_at_once
from master.notes import note_undecided
from subproblems.cp_sat import solve_cp_sat
from subproblems.floor_packing import Spot

LARGEST_MODEL = 20_000
MOST_STEPS = 10**7
"""Along a floor, so that all areas together fit CP-SAT's integers."""
MOST_WEIGHT_STEPS = 10**15
MOST_COST = 10**15

# With few workers, CP-SAT leaves out the search with the full LP. On these models, that one proves by far the most.
_FULL_LP: dict[str, Any] = {"linearization_level": 2, "subsolvers": ["max_lp", "quick_restart", "core", "default_lp"]}


class Place(NamedTuple):
    """An order on a trip, in one way to lie."""

    chosen: Any
    x: Any
    y: Any
    rotated: bool


class Voyage(NamedTuple):
    """A trip that a vehicle may make."""

    pool: int
    day: int
    goes: Any
    takes: dict[int, Any]
    places: dict[int, list[Place]]


def solve(instance: Instance, run: decomp.Run) -> None:
    line = Line(instance)
    if any(max(pool.body[:2]) > MOST_STEPS or pool.body.max_weight > MOST_WEIGHT_STEPS for pool in line.pools):
        raise InputError("method=cp_sat takes sizes of up to 7 digits and weights of up to 15: round them")
    if settled_at_once(line, run):
        return
    greedy.start(greedy.Builder(line, run.deadline), run)
    offered = offers(line, lambda _, offer: sum(offer.pools.values()) * hold_size(line, offer), LARGEST_MODEL)
    if run.done:
        return
    if offered is None:
        run.note("the CP-SAT model would be too large, so the plan is the greedy one: try method=auto")
        return
    whole, deadline = WholeModel(line, offered, run.deadline), run.deadline.within(None)

    def take(bound: float, solution: Any = None) -> None:
        if solution is not None:
            run.offer(whole.plan(solution))
        run.prove(whole.cost(bound))
        if run.done:
            deadline.stop()

    status, solver = solve_cp_sat(
        whole.model,
        deadline,
        on_solution=lambda solution: take(-math.inf, solution),
        on_bound=take,
        num_workers=run.workers,
        random_seed=run.seed,
        **_FULL_LP,
    )
    if status != "unknown":
        run.prove(math.inf if status == "infeasible" else whole.cost(solver.best_objective_bound))
    note_undecided(run, "between plans of nearly equal cost", "give the costs fewer digits, or use method=auto")


class WholeModel:
    def __init__(self, line: Line, offered: Mapping[Departure, Offer], deadline: decomp.Deadline) -> None:
        from ortools.sat.python import cp_model

        self.line, self.model = line, cp_model.CpModel()
        self._costs: list[tuple[Fraction, Any]] = []
        self._constant = Fraction(0)
        self._voyages: list[Voyage] = []
        by_vehicle: dict[str, dict[int, Any]] = defaultdict(dict)
        for (day, _), offer in offered.items():
            for pool, size in offer.pools.items():
                for vehicle in line.pools[pool].vehicles[:size]:
                    deadline.check()
                    self._voyages.append(self._voyage(pool, day, offer.orders))
                    by_vehicle[vehicle][day] = self._voyages[-1].goes
        for order in line.orders:
            self.model.add_exactly_one(voyage.takes[order] for voyage in self._voyages if order in voyage.takes)
        self._fleet_rules(by_vehicle)
        for group in line.groups:
            self._charge_splitting(group)
        # Costs are rounded down only if they have too many digits. The bound holds either way.
        self._scale = Fraction(math.lcm(*(cost.denominator for cost, _ in self._costs)))
        self._scale = min(self._scale, MOST_COST / (1 + sum((abs(cost) for cost, _ in self._costs), Fraction(0))))
        self.model.minimize(sum(math.floor(cost * self._scale) * var for cost, var in self._costs))

    def _voyage(self, pool: int, day: int, orders: list[int]) -> Voyage:
        line, model, body = self.line, self.model, self.line.pools[pool].body
        voyage = Voyage(pool, day, self._binary(_exact(line.pools[pool].cost)), {}, {})
        across, along = [], []
        for order in (order for order in orders if order in line.pools[pool].takes):
            given = line.instance.orders[order]
            takes = self._binary(_exact(given.earliness_cost) * (given.due - line.instance.travel_days - day))
            voyage.takes[order], voyage.places[order] = takes, []
            for width, length in line.pieces[order].shapes(body.width, body.length):
                x, y = model.new_int_var(0, body.width - width, ""), model.new_int_var(0, body.length - length, "")
                place = Place(model.new_bool_var(""), x, y, width != line.pieces[order].width)
                across.append(model.new_optional_fixed_size_interval_var(x, width, place.chosen, ""))
                along.append(model.new_optional_fixed_size_interval_var(y, length, place.chosen, ""))
                voyage.places[order].append(place)
            model.add(sum(place.chosen for place in voyage.places[order]) == takes)
            model.add_implication(takes, voyage.goes)
            for other in sorted(line.clashes[order].intersection(voyage.takes)):
                model.add_at_most_one(takes, voyage.takes[other])
        model.add_no_overlap_2d(across, along)
        for sizes, limit in ((line.areas, body.width * body.length), (line.weights, body.max_weight)):
            model.add(sum(sizes[order] * takes for order, takes in voyage.takes.items()) <= limit * voyage.goes)
        return voyage

    def _binary(self, cost: Fraction) -> Any:
        self._costs.append((cost, var := self.model.new_bool_var("")))
        return var

    def _fleet_rules(self, by_vehicle: dict[str, dict[int, Any]]) -> None:
        """A vehicle makes one trip at a time, and leaves only while the one before it in its pool is under way."""

        def under_way(vehicle: str, day: int) -> list[Any]:
            return [goes for left, goes in by_vehicle[vehicle].items() if day - self.line.away < left <= day]

        for pool in self.line.pools:
            for earlier, vehicle in itertools.pairwise((None, *pool.vehicles)):
                for day, goes in by_vehicle[str(vehicle)].items():
                    self.model.add_at_most_one(under_way(str(vehicle), day))
                    if earlier is not None:
                        self.model.add(goes <= sum(under_way(earlier, day)))

    def _charge_splitting(self, group: Group) -> None:
        day_penalty, trip_penalty = _exact(group.day_penalty), _exact(group.trip_penalty)
        by_day = defaultdict(list)
        for voyage in self._voyages:
            if aboard := [voyage.takes[order] for order in sorted(group.orders) if order in voyage.takes]:
                by_day[voyage.day].append(used := self._binary(trip_penalty))
                self.model.add_max_equality(used, aboard)
        days = [self._binary(day_penalty - trip_penalty) for _ in by_day]
        for used, trips in zip(days, by_day.values(), strict=True):
            self.model.add_max_equality(used, trips)
        self._constant -= day_penalty

    def cost(self, value: float) -> float:
        return float(round(value) / self._scale + self._constant) if math.isfinite(value) else -math.inf

    def plan(self, solution: Any) -> Plan:
        trips = []
        for voyage in self._voyages:
            spots = {
                order: Spot(solution.value(place.x), solution.value(place.y), place.rotated)
                for order, places in (voyage.places.items() if solution.value(voyage.goes) else ())
                for place in places
                if solution.value(place.chosen)
            }
            if spots:
                trips.append(Trip(voyage.pool, voyage.day, tuple(spots), tuple(spots.values())))
        return self.line.plan(trips)


def _exact(cost: float) -> Fraction:
    return Fraction(repr(cost))
