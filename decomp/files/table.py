"""Tables with named columns, and matrices with named rows and columns, from CSV files or workbooks."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NoReturn

from decomp.errors import suggestion
from decomp.files.grid import Cell, Grid, grids, label
from decomp.files.numbers import Numbers
from decomp.files.schema import LARGEST
from decomp.files.source import Source

KILOGRAMS = {"kg": 1, "kgs": 1, "g": 0.001, "t": 1000, "tonnes": 1000, "lb": 0.45359237, "lbs": 0.45359237}
HEADER_WITHIN = 30
"""The header is among this many first rows that are not empty."""

_TOTAL = re.compile(r"(grand )?(totals?|totaal|totale|sum|summe|gesamt)\W*", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A column that a reader looks for. `units` gives the factor of each unit that a header or a cell may name."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    numeric: bool = True
    units: Mapping[str, float] = field(default_factory=dict)
    largest: float = LARGEST


def _heading(cell: Cell, columns: Sequence[Column]) -> tuple[Column | None, str]:
    """The column and the unit that a header cell names: "Weight (kg)", "weight_kg" and "WEIGHT in kg" are alike."""
    text, *bracketed = re.split(r"[(\[]", label(cell).lower(), maxsplit=1)
    words = re.findall(r"[^\W_]+", text)
    for column in columns:
        names = (column.name, *column.aliases)
        if " ".join(words) in names:
            return column, "".join(bracketed).strip(" )]")
        if words and words[-1] in column.units and " ".join(words[:-1]).removesuffix(" in") in names:
            return column, words[-1]
    return None, ""


def _header(grid: Grid, columns: Sequence[Column]) -> tuple[int, int]:
    """How many columns the best header row names, and its position among the rows."""
    found = [
        len({column.name for cell in cells[:200] if (column := _heading(cell, columns)[0])})
        for _, cells in grid.rows[:HEADER_WITHIN]
    ]
    return (max(found), found.index(max(found))) if found else (0, 0)


def resembles(source: Source, columns: Sequence[Column]) -> bool:
    """Whether the file has a header with at least two of these columns."""
    return any(_header(grid, columns)[0] >= 2 for grid in grids(source, head=True))


class Table:
    """The rows below the header that fits `columns` best, in the file or in one `sheet` of it.

    Rows are addressed by their line in the file.
    """

    def __init__(
        self, source: Source, columns: Sequence[Column], decimal: str | None = None, sheet: Grid | None = None
    ) -> None:
        self._source = source
        candidates = grids(source) if sheet is None else [sheet]
        ranked = sorted(((_header(grid, columns), grid) for grid in candidates), key=lambda pair: -pair[0][0])
        if not ranked or not ranked[0][0][0]:
            needed = ", ".join(column.name for column in columns if column.required)
            source.fail(f"found no header with the columns {needed}", "" if sheet is None else f"sheet '{sheet.sheet}'")
        (score, start), self._grid = ranked[0]
        if source.is_workbook and len(ranked) > 1 and ranked[1][0][0] == score:
            source.fail(f"the sheets '{self._grid.sheet}' and '{ranked[1][1].sheet}' both fit: keep or show only one")
        self.header_line, header = self._grid.rows[start]
        self._where = "" if sheet is None else f"sheet '{sheet.sheet}': "
        self._columns = self._located(header, columns)
        self._rows = {line: cells for line, cells in self._grid.rows[start + 1 :] if cells != header}
        for line, cells in self._rows.items():
            if len(cells) > len(header):
                self.fail(line, f"{len(cells)} cells under a header of {len(header)}: is a separator inside a value?")
        numeric = [name for name, (column, _, _) in self._columns.items() if column.numeric]
        cells_read = (self._cell(line, name) for line in self._rows for name in numeric)
        self._numbers = Numbers(cells_read, self._grid.separator, decimal)
        self._drop_total(numeric)

    @property
    def lines(self) -> list[int]:
        return list(self._rows)

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def unit(self, column: str) -> str:
        return self._columns[column][2]

    def text(self, line: int, column: str) -> str:
        """Empty if the cell is, or if the table lacks the column."""
        return label(self._cell(line, column))

    def number(self, line: int, column: str) -> float:
        spec, _, unit = self._columns[column]
        try:
            return self._numbers.read(self._cell(line, column), spec.units, unit if spec.units else "", spec.largest)
        except ValueError as error:
            self.fail(line, str(error), column)

    def fail(self, line: int, cause: str, column: str = "") -> NoReturn:
        self._source.fail(cause, self.place(line, column))

    def place(self, line: int, column: str = "") -> str:
        return self._grid.place(line, column)

    def _cell(self, line: int, column: str) -> Cell:
        cells = self._rows[line]
        return cells[self._columns[column][1]] if column in self and self._columns[column][1] < len(cells) else ""

    def _drop_total(self, numeric: Sequence[str]) -> None:
        """A last row that is called a total, and is the sum of a column, is no data."""
        if len(self._rows) < 2:
            return
        *lines, last = self._rows
        if any(_TOTAL.fullmatch(label(cell)) for cell in self._rows[last]):
            for column in filter(lambda column: self.text(last, column), numeric):
                above = sum(self.number(line, column) for line in lines if self.text(line, column))
                if math.isclose(self.number(last, column), above):
                    self._source.note(f"{self._grid.place(last)} is a total, and is not read")
                    del self._rows[last]
                    return

    def _located(self, header: list[Cell], columns: Sequence[Column]) -> dict[str, tuple[Column, int, str]]:
        located: dict[str, tuple[Column, int, str]] = {}
        others = []
        for position, cell in enumerate(header):
            column, unit = _heading(cell, columns)
            if column is None:
                others.append(label(cell))
            elif column.name in located:
                self.fail(self.header_line, f"'{header[located[column.name][1]]}' and '{cell}' both mean {column.name}")
            elif unit and column.units and unit not in column.units:
                self.fail(self.header_line, f"unknown unit '{unit}': {suggestion(unit, column.units)}", column.name)
            else:
                located[column.name] = (column, position, unit)
        absent = [column.name for column in columns if column.name not in located]
        for other in filter(None, others):
            if near := get_close_matches(other.lower(), absent, n=1, cutoff=0.75):
                self.fail(self.header_line, f"unknown column '{other}': did you mean '{near[0]}'?")
            self._source.note(f"{self._where}the column '{other}' is not used")
        for column in columns:
            if column.required and column.name in absent:
                self.fail(self.header_line, f"the column '{column.name}' is missing")
        return located


def read_matrix(source: Source, names: Sequence[str], decimal: str | None = None) -> list[list[float]]:
    """The entries from row to column for `names`, which the file may hold in any order and among others."""
    wanted = {name.casefold(): name for name in names}

    def matches(row: tuple[int, list[Cell]]) -> int:
        return len(wanted.keys() & {label(cell).casefold() for cell in row[1][1:]})

    headers = [(row, grid) for grid in grids(source) for row in grid.rows[:HEADER_WITHIN]]
    if not headers:
        source.fail("found no matrix")
    (top, header), grid = max(headers, key=lambda pair: matches(pair[0]))
    body = [(line, cells) for line, cells in grid.rows if line > top]

    def positions(labels: Sequence[tuple[int, Cell]], kind: str) -> list[int]:
        found: dict[str, int] = {}
        for position, (line, cell) in enumerate(labels):
            key = label(cell).casefold()
            if key in wanted and found.setdefault(key, position) != position:
                source.fail(f"a second {kind} for '{wanted[key]}'", grid.place(line))
        for key, name in wanted.items():
            if key not in found:
                source.fail(f"the matrix has no {kind} for '{name}'")
        return [found[name.casefold()] for name in names]

    across = positions([(top, cell) for cell in header[1:]], "column")
    down = positions([(line, cells[0]) for line, cells in body], "row")
    numbers = Numbers((cell for _, cells in body for cell in cells[1:]), grid.separator, decimal)
    matrix = []
    for origin, (line, cells) in zip(names, (body[position] for position in down), strict=True):
        if len(cells) > len(header):
            source.fail(f"{len(cells)} cells under a header of {len(header)}", grid.place(line))
        padded = [*cells[1:], *[""] * len(header)]
        row = []
        for target, position in zip(names, across, strict=True):
            try:
                row.append(0.0 if target == origin else numbers.read(padded[position], {}))
                if row[-1] < 0:
                    raise ValueError(f"the distance {row[-1]:g} is negative")
            except ValueError as error:
                source.fail(str(error), grid.place(line, target))
        matrix.append(row)
    return matrix
