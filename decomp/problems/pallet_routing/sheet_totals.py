"""Tells the rows without a name that add up others from those that order more for the customer above."""

import math
from collections.abc import Collection, Sequence

from decomp.files.numbers import values_of
from decomp.files.table import Table

_ADVICE = "the cell is empty, and the row is the sum of those above: enter its customer, or else 'Total'"


def unnamed_total(table: Table, blocks: Sequence[list[int]], unnamed: Collection[int], column: str) -> int | None:
    """The line of the sheet's total. A row that may be either a total or an order is an error.

    A block has one customer's lines in a row, hidden ones included. Only its last can be a total.
    """
    visible = set(table.lines)
    ends = [block for block in blocks if block[1:] and block[-1] in unnamed]
    above = [line for block in blocks for line in block][:-1]
    if blocks[1:] and ends and ends[-1] is blocks[-1]:
        last, shown = blocks[-1][-1], [line for line in above if line in visible]
        for lines in (above, shown):
            weight, count = _sums(table, last, lines)
            if (weight and count) or (len(lines) > 3 and count is not False and weight is not False):
                return last
            if (weight and count is None) or (count and (weight is None or len(lines) > 2)):
                table.fail(last, _ADVICE, column)
    subtotals = [block for block in ends if False not in _sums(table, block[-1], block[:-1])]
    for block in subtotals:
        if block[2:] or (len(subtotals) == len(blocks) > 1 and "pallets" in table):  # one equal row may be an order
            table.fail(block[-1], _ADVICE, column)
    return None


def _sums(table: Table, line: int, above: Sequence[int]) -> tuple[bool | None, bool | None]:
    """Whether the row's weight, and its count, add up those above. None is for an empty cell or a mean."""

    def value(row: int, column: str) -> float | None:
        return table.number(row, column) if values_of(table.cell(row, column)) else None

    weight, count = value(line, "weight"), value(line, "pallets")
    weights, counts = ([value(row, name) or empty for row in above] for name, empty in (("weight", 0), ("pallets", 1)))
    cargo = sum(each * number for each, number in zip(weights, counts, strict=True))

    def weight_is(*values: float) -> bool:
        return weight is not None and any(math.isclose(weight, value, abs_tol=0.51) for value in values)

    counted = None if count is None else count == sum(counts)
    mean = counted and count and len(set(weights)) > 1 and weight_is(cargo / sum(counts), sum(weights) / len(weights))
    return None if weight is None or mean else weight_is(sum(weights), cargo), counted
