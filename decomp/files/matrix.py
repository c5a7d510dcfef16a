"""Distances between named places, from a CSV file or a workbook: a square, a triangle, or rows of from and to."""

import math
from collections.abc import Sequence

from decomp.files.cells import Cell, label
from decomp.files.glossary import english_words
from decomp.files.headers import listed
from decomp.files.matrix_layouts import Entries, Layout, Names, Pairs, Square, is_no_road
from decomp.files.numbers import Numbers, is_ambiguous, like_the_others, plausible_mark, unit_in
from decomp.files.schema import LARGEST, NO_ROAD
from decomp.files.source import Source
from decomp.files.spreadsheets import grids

_UNITS = dict.fromkeys(("km", "m", "mi", "miles", "min", "h", "s"), 1.0)
"""Distances keep their unit, so a file must have only one."""


def read_matrix(source: Source, places: Sequence[Sequence[str]], decimal: str | None = None) -> list[list[float]]:
    """The distances from row to column, with infinity where there is no road.

    Each place has one or more names. The file may hold the places in any order, and among others.
    """
    names = Names(places)
    layout = _best_layout(source, names)
    found = layout.entries(source)
    values = _values(source, layout, names, found, _numbers(source, layout, found.cells, decimal))
    if found.one_way and values:
        source.note("each road is given in one direction only, so the way back is taken to be as long")
        values |= {(target, origin): value for (origin, target), value in values.items()}
    if found.others and len(values) < len(places) * (len(places) - 1):
        source.note(f"some roads are not given, and the orders have no {listed(found.others)}: is a name misspelt?")
    nodes = range(len(places))
    return [[values.get((origin, target), math.inf) if origin != target else 0 for target in nodes] for origin in nodes]


def _best_layout(source: Source, names: Names) -> Layout:
    """The one that names the most places. Of several sheets, one whose title speaks of distances."""

    def fit(layout: Layout) -> tuple[int, bool]:
        return layout.count, not {"distance", "km", "miles"}.isdisjoint(english_words(layout.grid.sheet))

    def of_grid(pairs: Pairs, square: Square) -> Layout:
        return pairs if pairs.header or pairs.count > square.count else square

    layouts = [of_grid(Pairs(grid, names), Square(grid, names)) for grid in grids(source) if grid.rows]
    if not layouts:
        source.fail("found no matrix")
    best = max(layouts, key=fit)
    for other in layouts if source.is_workbook else ():
        if other is not best and other.count == best.count > 0:
            titles = f"the sheets '{best.grid.sheet}' and '{other.grid.sheet}'"
            source.note(f"{titles} both fit, and only '{best.grid.sheet}' is read. To read the other, hide this one")
    return best


def _numbers(source: Source, layout: Layout, cells: Sequence[Cell], decimal: str | None) -> Numbers:
    """Only the distances tell their decimal mark: by their digits, or else by their size."""
    distinct = list(dict.fromkeys(cells))
    numbers = Numbers(distinct, layout.grid.separator, decimal)
    if numbers.mark or (example := next(filter(is_ambiguous, distinct), None)) is None:
        return numbers
    plausible = like_the_others(distinct)
    numbers.mark = plausible_mark(distinct, lambda cell, value: plausible(value))
    if note := numbers.assumption(str(example)):
        source.note(note)
    return numbers


def _values(
    source: Source, layout: Layout, names: Names, found: Entries, numbers: Numbers
) -> dict[tuple[int, int], float]:
    """The cells off the diagonal that are not empty."""
    values: dict[tuple[int, int], float] = {}
    first_unit = ""
    for origin, target, line, cell in found.entries:
        if origin == target or cell == "":
            continue
        try:
            value = _distance(numbers, cell)
            if value < math.inf and (unit := unit_in(cell).lower()) and unit != (first_unit := first_unit or unit):
                raise ValueError(f"this distance is in '{unit}', and an earlier one in '{first_unit}'")
            if values.setdefault((origin, target), value) != value:
                raise ValueError(f"a second, different distance from '{names.first[origin]}'")
        except ValueError as error:
            source.fail(str(error), layout.grid.place(line, names.first[target]))
    return values


def _distance(numbers: Numbers, cell: Cell) -> float:
    if is_no_road(cell):
        return math.inf
    value = numbers.read(cell, _UNITS, largest=math.inf) if isinstance(cell, str) else float(cell)
    if value < 0 or LARGEST < value < NO_ROAD:
        cause = "is negative" if value < 0 else f"is over {LARGEST:g}"
        raise ValueError(f"the distance {label(cell)} {cause}: leave the cell empty if there is no road")
    return math.inf if value >= NO_ROAD else value
