"""The flow of goods between suppliers as variables and rows, for the exact checker and for the masters."""

from collections.abc import Mapping
from dataclasses import dataclass

import decomp
from decomp import Deadline, Expr, Model, Point, Var, Verdict, total
from subproblems.restocking.depots import SLACK, Depots, Lane, Moves, Restocking, Schedule
from subproblems.restocking.refinement import Limit, refined


class Flow:
    """Goods go on a lane as far as `driven[lane, period]` allows. Tours take `taken[supplier, period, product]`."""

    def __init__(
        self,
        model: Model,
        depots: Depots,
        driven: Mapping[tuple[Lane, int], Var],
        taken: Mapping[tuple[int, int, int], Var | Expr],
        whole: bool = False,
    ) -> None:
        variable = model.integer if whole else model.continuous
        self._unit = depots.unit if whole else 1.0
        self.goods = {
            move: {
                p: variable(upper=depots.capacity[move[0].other] / self._unit, name=f"send{move}[{p}]")
                for p in depots.holders
            }
            for move in driven
        }
        self.limits: list[Limit] = []
        changes: dict[tuple[int, int], dict[int, list[Expr]]] = {}
        for (lane, period), goods in self.goods.items():
            capacity = depots.capacity[lane.other] * driven[lane, period]
            row = model.add(self._unit * total(goods.values()) <= capacity, "capacity of a move")
            self.limits.append(Limit(row, SLACK * capacity))
            for product, var in goods.items():
                for end, sign in zip(lane.ends, (-1, 1), strict=True):
                    changes.setdefault((end, product), {}).setdefault(period, []).append(sign * self._unit * var)
        for (supplier, period, product), amount in taken.items():
            changes.setdefault((supplier, product), {}).setdefault(period, []).append(-amount)
        for (supplier, product), by_period in changes.items():
            level, periods = Expr(constant=depots.stock[supplier].get(product, 0)), sorted(by_period)
            for period, following in zip(periods, [*periods[1:], None], strict=True):
                level = level + total(by_period[period])
                if not (period in depots.routing and following in depots.routing):  # else it only falls further
                    row = model.add(level >= 0, "no negative stock")
                    self.limits.append(Limit(row, Expr(constant=2 * depots.slack[product])))

    def moves(self, point: Point, digits: int = 12) -> Moves:
        amounts = {
            move: {p: round(point[var], digits) * self._unit for p, var in goods.items() if point[var] > 10**-digits}
            for move, goods in self.goods.items()
        }
        return {move: goods for move, goods in amounts.items() if goods}


@dataclass(frozen=True)
class RestockingMip:
    """Exact. Where all amounts are whole, it splits a unit only if it must."""

    depots: Depots
    solver: str
    name = "restocking_mip"

    def __call__(self, task: Restocking, deadline: Deadline) -> Verdict:
        depots = self.depots
        if not all(depots.carries(s, sum(depots.loads[stop] for stop in stops)) for s, stops in task.tours):
            return Verdict.infeasible()
        verdict = self._solve(task, False, deadline)
        if verdict.kind == "feasible" and any(
            n % depots.unit for goods in verdict.witness.moves.values() for n in goods.values()
        ):
            integral = not any(n % depots.unit for goods in (*depots.stock, *depots.demand) for n in goods.values())
            if integral and (whole := self._solve(task, True, deadline)).kind == "feasible":
                return whole
        return verdict

    def _solve(self, task: Restocking, whole: bool, deadline: Deadline) -> Verdict:
        depots, model = self.depots, Model(deadline=deadline)
        driven = {(lane, period): model.binary() for lane, _ in task.moves for period in depots.exchanging}
        for lane, most in task.moves:
            model.add(total(driven[lane, period] for period in depots.exchanging) <= most, "moves on a lane")
        when = [{period: model.binary() for period in depots.routing} for _ in task.tours]
        wanted = [depots.wanted(stops) for _, stops in task.tours]
        taken: dict[tuple[int, int, int], Expr] = {}
        busy: dict[tuple[int, int], list[Var]] = {}
        for (supplier, _), choice, goods in zip(task.tours, when, wanted, strict=True):
            model.add(total(choice.values()) == 1, "every tour is driven")
            for period, var in choice.items():
                busy.setdefault((supplier, period), []).append(var)
                for product, amount in goods.items():
                    taken[supplier, period, product] = amount * var + taken.get((supplier, period, product), 0)
        for tours in busy.values():
            model.add(total(tours) <= 1, "one tour a period")
        flow = Flow(model, depots, driven, taken, whole)
        model.objective = total(var for goods in flow.goods.values() for var in goods.values())  # nothing goes in vain
        model.plans(decode=lambda point, _: point)

        def schedule(point: Point, digits: int = 12) -> Schedule | None:
            """None unless the point's amounts are right without the solver's tolerance."""
            periods = tuple(next(period for period, var in choice.items() if point[var]) for choice in when)
            moves = {move: goods for move, goods in flow.moves(point, digits).items() if point[driven[move]]}
            slots = {(tour[0], period): goods for tour, period, goods in zip(task.tours, periods, wanted, strict=True)}
            return Schedule(periods, moves) if depots.supplies(moves, slots) else None

        while (result := self._search(model, deadline)).plan is not None:
            found = schedule(point := result.plan)
            if found is None and not whole:
                if (exact := refined(flow.limits, point, deadline)) is None:
                    # Fewer moves never help, so one must be added, or a tour must change its period.
                    choices = [*driven.values(), *(var for choice in when for var in choice.values())]
                    model.add(total(var for var in choices if not point[var]) >= 1, "another timetable")
                    continue
                found = schedule(exact) or schedule(exact, 30)
            return Verdict.unknown() if found is None else Verdict.feasible(found)
        return Verdict.infeasible() if result.status == "infeasible" else Verdict.unknown()

    def _search(self, model: Model, deadline: Deadline) -> decomp.Result:
        def moved(point: Point) -> float:
            return point[model.objective]

        return decomp.solve(
            model, solver=self.solver, time_limit=None, gap=0.2, workers=1, verify=moved, deadline=deadline
        )
