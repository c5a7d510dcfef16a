"""Distances between named places, from a CSV file or a workbook: a square, a triangle, or rows of from and to."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from decomp.files.cells import Cell, Formatted, label
from decomp.files.glossary import phrase
from decomp.files.grid import Grid
from decomp.files.headers import HEADER_WITHIN, Column, find_header
from decomp.files.numbers import Numbers, unit_in
from decomp.files.schema import LARGEST, NO_ROAD
from decomp.files.source import Source
from decomp.files.spreadsheets import grids

_UNITS = dict.fromkeys(("km", "m", "mi", "miles", "min", "h", "s"), 1.0)
"""Distances keep their unit, so a file must have only one."""
_NO_ROAD = {"null", "none", "inf", "+inf", "infinity", "∞", "nan", "na", "n/a", "#n/a", "-", "\u2013", "\u2014"}
_PLACE = "customer store site name id no node"
_COLUMNS = (
    Column("from", patterns=(phrase("from", also=_PLACE),)),
    Column("to", patterns=(phrase("to", also=_PLACE), phrase("site", also="name id no"))),
    Column("distance", patterns=(phrase("distance km", also="m mi miles road"), phrase("m mi miles length cost"))),
)


class _Entry(NamedTuple):
    origin: int
    target: int
    line: int
    cell: Cell


class _Names:
    """Finds a place by any of its names, in any letter case. Failing that, leading zeros do not count."""

    def __init__(self, places: Sequence[Sequence[str]]) -> None:
        self.first = [names[0] for names in places]
        self._nodes: dict[str, int | None] = {}
        others = [(name, node) for node, names in enumerate(places) for name in names[1:]]
        bare = [(name.lstrip("0"), node) for node, names in enumerate(places) for name in names if name.isdigit()]
        for pairs in (bare, others, zip(self.first, range(len(places)), strict=True)):
            nodes: dict[str, int | None] = {}
            for name, node in pairs:
                nodes[name.casefold()] = node if nodes.get(name.casefold(), node) == node else None
            self._nodes |= nodes
        self._nodes.pop("", None)

    def node(self, cell: Cell) -> int | None:
        text = label(cell).casefold()
        shown = cell.text.casefold() if isinstance(cell, Formatted) else ""
        keys = (shown, text, text.lstrip("0") if text.isdigit() else "")
        return next((self._nodes[key] for key in keys if key in self._nodes), None)

    def count(self, cells: Sequence[Cell]) -> int:
        return len(set(map(self.node, cells)) - {None})


def read_matrix(source: Source, places: Sequence[Sequence[str]], decimal: str | None = None) -> list[list[float]]:
    """The distances from row to column, with infinity where there is no road.

    Each place has one or more names. The file may hold the places in any order, and among others.
    """
    names = _Names(places)
    found = [(_listed_columns(grid, names), _square_header(grid, names), grid) for grid in grids(source) if grid.rows]
    if not found:
        source.fail("found no matrix")
    found.sort(key=lambda item: -max(item[0][0], item[1][0]))
    (in_rows, top, positions), (in_square, index), grid = found[0]
    for other in found[1:] if source.is_workbook else ():
        if max(other[0][0], other[1][0]) == len(places):
            source.note(f"the sheets '{grid.sheet}' and '{other[2].sheet}' both fit, and only the first is read")
    if in_rows > in_square or (in_rows and in_rows == in_square and top >= 0):
        entries = list(_listed(source, grid, names, top, positions))
        values = _values(source, grid, names, entries, decimal)
        one_way = not any((target, origin) in values for origin, target in values)
    else:
        entries, orders = _square(source, grid, names, index)
        values = _values(source, grid, names, entries, decimal)
        one_way = _without_empty_triangle(values, orders)
    if one_way and values:
        source.note("each road is given in one direction only, so the way back is taken to be as long")
        values |= {(target, origin): value for (origin, target), value in values.items()}
    nodes = range(len(places))
    return [[values.get((origin, target), math.inf) if origin != target else 0 for target in nodes] for origin in nodes]


def _square_header(grid: Grid, names: _Names) -> tuple[int, int]:
    """How many places the best header names, and its index among the rows."""
    counts = [names.count(cells[1:]) for _, cells in grid.rows[:HEADER_WITHIN]]
    return max(counts), counts.index(max(counts))


def _listed_columns(grid: Grid, names: _Names) -> tuple[int, int, list[int]]:
    """How many places rows of from, to and distance name; the header's index, or -1; and the three positions."""
    header = find_header(grid, _COLUMNS, {})
    best = {h.column.name: h.position for h in sorted(header.headings, key=lambda h: h[:2], reverse=True)}
    if len(best) == len(_COLUMNS):
        top, positions = header.row, [best[column.name] for column in _COLUMNS]
    elif all(len(cells) <= len(_COLUMNS) for _, cells in grid.rows):
        top, positions = -1, [0, 1, 2]
    else:
        return 0, -1, []
    pairs = ([cells[at] for at in positions[:2] if at < len(cells)] for _, cells in grid.rows[top + 1 :])
    return names.count([cell for pair in pairs if top >= 0 or names.count(pair) == 2 for cell in pair]), top, positions


def _listed(source: Source, grid: Grid, names: _Names, top: int, positions: list[int]) -> Iterator[_Entry]:
    if top < 0:
        source.note("the three columns are read as from, to and distance")
    header, named = grid.rows[top][1] if top >= 0 else [], set[int | None]()
    for other in (label(cell) for at, cell in enumerate(header) if at not in positions and cell != ""):
        source.note(f"the column '{other}' is not used")
    for line, cells in grid.rows[top + 1 :]:
        _require_within(source, grid, line, cells, header or cells)
        start, end, cell = (cells[at] if at < len(cells) else "" for at in positions)
        named |= {origin := names.node(start), target := names.node(end)}
        if origin is not None and target is not None:
            yield _Entry(origin, target, line, cell)
    for name in (name for node, name in enumerate(names.first) if node not in named):
        source.fail(f"no row has a road from or to '{name}'")


def _square(source: Source, grid: Grid, names: _Names, index: int) -> tuple[list[_Entry], list[dict[int, int]]]:
    """The entries, and each place's position among the rows and among the columns."""
    (top, header), body = grid.rows[index], grid.rows[index + 1 :]

    def located(labels: Sequence[tuple[int, Cell]], kind: str) -> dict[int, int]:
        found: dict[int, int] = {}
        for position, (line, cell) in enumerate(labels):
            if (node := names.node(cell)) is not None and found.setdefault(node, position) != position:
                source.fail(f"a second {kind} for '{names.first[node]}'", grid.place(line))
        for name in (name for node, name in enumerate(names.first) if node not in found):
            source.fail(f"the matrix has no {kind} for '{name}'")
        return found

    across = located([(top, cell) for cell in ("", *header[1:])], "column")
    sides = [[(line, cells[at] if at < len(cells) else "") for line, cells in body] for at in range(3)]
    side = max(sides[: min(across.values())], key=lambda labels: names.count([cell for _, cell in labels]))
    down, entries = located(side, "row"), []
    for origin, (line, cells) in ((node, body[position]) for node, position in down.items()):
        _require_within(source, grid, line, cells, header)
        entries += [_Entry(origin, target, line, cells[at]) for target, at in across.items() if at < len(cells)]
    return entries, [down, across]


def _require_within(source: Source, grid: Grid, line: int, cells: Sequence[Cell], header: Sequence[Cell]) -> None:
    if len(cells) > len(header):
        source.fail(f"{len(cells)} cells under a header of {len(header)}", grid.place(line))


def _values(
    source: Source, grid: Grid, names: _Names, entries: Sequence[_Entry], decimal: str | None
) -> dict[tuple[int, int], float]:
    """The cells off the diagonal that are not empty."""
    numbers = Numbers((cell for _, cells in grid.rows for cell in cells[1:]), grid.separator, decimal)
    values: dict[tuple[int, int], float] = {}
    first_unit = ""
    for origin, target, line, cell in entries:
        if origin == target or cell == "":
            continue
        try:
            value = _distance(numbers, cell)
            if value < math.inf and (unit := unit_in(cell).lower()) and unit != (first_unit := first_unit or unit):
                raise ValueError(f"this distance is in '{unit}', and an earlier one in '{first_unit}'")
            if values.setdefault((origin, target), value) != value:
                raise ValueError(f"a second, different distance from '{names.first[origin]}'")
        except ValueError as error:
            source.fail(str(error), grid.place(line, names.first[target]))
    return values


def _distance(numbers: Numbers, cell: Cell) -> float:
    if isinstance(cell, str) and cell.casefold() in _NO_ROAD:
        return math.inf
    value = numbers.read(cell, _UNITS, largest=math.inf) if isinstance(cell, str) else float(cell)
    if value < 0:
        raise ValueError(f"the distance {value:g} is negative: leave the cell empty if there is no road")
    if LARGEST < value < NO_ROAD:
        raise ValueError(f"the distance {value:g} is over {LARGEST:g}: leave the cell empty if there is no road")
    return math.inf if value >= NO_ROAD else value


def _without_empty_triangle(values: dict[tuple[int, int], float], orders: Sequence[dict[int, int]]) -> bool:
    """Whether one side of the diagonal is empty. Dashes on all of it, or three or more zeros, count so, and go."""
    for order in orders:
        for sign in (1, -1):
            side = {pair: value for pair, value in values.items() if sign * (order[pair[0]] - order[pair[1]]) > 0}
            filler = len(side) == len(order) * (len(order) - 1) // 2 > 2 and set(side.values()) in ({0}, {math.inf})
            if not side or (filler and any(0 < value < math.inf for value in values.values())):
                for pair in side:
                    del values[pair]
                return True
    return False
