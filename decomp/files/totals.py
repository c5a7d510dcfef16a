"""Finds the rows of a table that only add up others."""

import math
import re
from collections.abc import Collection, Mapping, Sequence

from decomp.files.cells import Cell, label
from decomp.files.numbers import readings

_WORD = (
    r"(?:grand |sub ?-?|sous[- ]|eind)?(?:totals?|totaal|totale)(?: g[eé]n[eé]ral)?|sum|suma|somme"
    r"|(?:gesamt|zwischen|teil)?(?:summe|ergebnis)|gesamt"
)
_TOTAL = re.compile(rf"(?:{_WORD})\W*|(?:{_WORD})\W+(.+)|(.+?)\W+(?:{_WORD})\W*", re.IGNORECASE)


def total_rows(rows: Mapping[int, Sequence[Cell]], numeric: Sequence[int], hidden: Collection[int]) -> list[int]:
    """The lines that are called a total, and hold the sum of a column: since the last total, or of all rows above.

    "Total Hamburg" may be a customer, so a total with a name must follow a row with that name. A plain "Total" before
    the table's end must also leave a column empty or hold two sums. A sum may leave out the hidden rows.
    """
    totals: list[int] = []
    above: list[int] = []
    start, last = 0, max(rows, default=0)
    for line, cells in rows.items():
        called = (_TOTAL.fullmatch(cell) for cell in cells if isinstance(cell, str) and len(cell) < 200 and above)
        names = [match[1] or match[2] for match in called if match]
        if any(name is None or name in map(label, rows[above[-1]]) for name in names):
            blocks = [above[start:], *([above] if line == last or start == len(above) else [])]
            blocks += [[other for other in block if other not in hidden] for block in blocks if hidden]
            filled = [at for at in numeric if _at(cells, at) != ""]
            sums = sum(any(_is_sum(cells[at], [_at(rows[o], at) for o in block]) for block in blocks) for at in filled)
            if sums > 1 or (sums and (line == last or len(filled) < len(numeric) or len(numeric) == 1)):
                totals.append(line)
                start = len(above)
                continue
        above.append(line)
    return totals


def _at(cells: Sequence[Cell], position: int) -> Cell:
    return cells[position] if position < len(cells) else ""


def _is_sum(cell: Cell, parts: Sequence[Cell]) -> bool:
    """Under either decimal mark."""

    def value(part: Cell, mark: str) -> float:
        values = readings(part) if isinstance(part, str) else {mark: part}
        return values.get(mark, next(iter(values.values()), 0))

    sums = ((value(cell, mark), sum(value(part, mark) for part in parts)) for mark in ".,")
    return any(total and math.isclose(total, added) for total, added in sums)
