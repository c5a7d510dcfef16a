"""What both models share: the units that each order gets, within stock and credit."""

from collections import defaultdict
from collections.abc import Iterable

from decomp import Expr, Model, Point, Row, Var, total
from master.late_delivery.depot import Depot

COARSE = 2**17
"""Up to this magnitude, a solver's usual tolerance is less than one unit of a row."""
FAINT = 1e-7
"""A solver may take a lighter weight for 0. So that its bound still holds, such orders count as delivered."""
CREDIT_STEPS = 10**9
"""With more steps of money in a row, presolving cuts off plans. Prices and credit are then rounded down."""


def scaled(row: Row, magnitude: int) -> Row:
    """The row divided by the power of two that brings `magnitude` down to `COARSE`, which loses no digit."""
    factor = 2.0 ** -max(0, magnitude.bit_length() - COARSE.bit_length())
    return Row(factor * Expr(row.terms), row.sense, factor * row.rhs)


def weighted(terms: Iterable[tuple[int, Var | Expr]]) -> Expr:
    return total(factor * var for factor, var in terms)


class Allocation:
    def __init__(self, model: Model, depot: Depot, *, whole: bool = True) -> None:
        self._model, self._depot = model, depot
        make = model.integer if whole else model.continuous
        self.units = [make(upper=o.most, name=f"deliver[{o.route},{o.dealer},{o.sku}]") for o in depot.orders]
        model.objective = total(
            order.weight * (var if order.weight >= FAINT else order.most)
            for order, var in zip(depot.orders, self.units, strict=True)
        )
        self._stay_within_stock()
        self._stay_within_credit()
        self._keep_whole_units()

    def read(self, point: Point) -> dict[int, int]:
        return {position: int(point[var]) for position, var in enumerate(self.units) if point[var]}

    def _keep_whole_units(self) -> None:
        """SCIP's tolerance is a share of a row's size. It must not pass for a cent of credit or a step of space."""
        depot = self._depot
        volume = sum(body.capacity * len(names) for body, names in depot.fleet.items())
        if (
            magnitude := max([volume, *(min(depot.credit[order.customer], CREDIT_STEPS) for order in depot.orders)])
        ) > COARSE:
            self._model.tune(scip={"numerics/feastol": max(1e-9, 0.2 / magnitude)})

    def _stay_within_stock(self) -> None:
        takers = defaultdict(list)
        for order, var in zip(self._depot.orders, self.units, strict=True):
            takers[order.sku].append(var)
        for sku, variables in takers.items():
            if sum(var.upper for var in variables) > self._depot.stock[sku]:
                self._model.add(total(variables) <= self._depot.stock[sku], "stock")

    def _stay_within_credit(self) -> None:
        bills = defaultdict(list)
        for order, var in zip(self._depot.orders, self.units, strict=True):
            bills[order.customer].append((order.price, var))
        for customer, bill in bills.items():
            if sum(price * var.upper for price, var in bill) > (credit := self._depot.credit[customer]):
                step = 1 + credit // CREDIT_STEPS
                row = weighted((price // step, var) for price, var in bill) <= credit // step
                self._model.add(scaled(row, credit // step), "credit")
