"""The flow of goods between suppliers as variables and rows, for the exact checker and for the masters."""

from collections.abc import Mapping
from dataclasses import dataclass

import decomp
from decomp import Deadline, Expr, Model, Point, Var, Verdict, total
from subproblems.restocking.depots import Depots, Lane, Moves, Restocking, Schedule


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
        changes: dict[tuple[int, int], dict[int, list[Expr]]] = {}
        for (lane, period), goods in self.goods.items():
            model.add(
                self._unit * total(goods.values()) <= depots.capacity[lane.other] * driven[lane, period],
                "capacity of a move",
            )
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
                    model.add(level >= 0, "no negative stock")

    def moves(self, point: Point) -> Moves:
        amounts = {
            move: {product: round(point[var], 12) * self._unit for product, var in goods.items() if point[var] > 1e-12}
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
        result = decomp.solve(model, solver=self.solver, time_limit=None, gap=0.2, workers=1, deadline=deadline)
        if result.plan is None:
            return Verdict.infeasible() if result.status == "infeasible" else Verdict.unknown()
        periods = tuple(next(period for period, var in choice.items() if result[var]) for choice in when)
        moves = {move: goods for move, goods in flow.moves(result.plan.point).items() if result[driven[move]]}
        slots = {(tour[0], period): goods for tour, period, goods in zip(task.tours, periods, wanted, strict=True)}
        return Verdict.feasible(Schedule(periods, moves)) if depots.supplies(moves, slots) else Verdict.unknown()
