"""Distances or durations between named places, from a CSV file or a workbook: a square, a triangle, or pairs."""

import math
from collections.abc import Callable, Sequence
from statistics import median

from decomp.files.cells import Cell, label
from decomp.files.durations import minutes_of, unit_named
from decomp.files.glossary import english_words
from decomp.files.headers import Column, listed
from decomp.files.matrix_layouts import DISTANCE, DURATION, Entries, Layout, Names, Pairs, Square, is_no_road
from decomp.files.numbers import Numbers, is_ambiguous, like_the_others, plausible_mark, unit_in, values_of
from decomp.files.schema import LARGEST, NO_ROAD
from decomp.files.source import Source
from decomp.files.spreadsheets import grids

_UNITS = dict.fromkeys(("km", "m", "mi", "miles", "min", "h", "s"), 1.0)
"""Distances keep their unit, so a file must have only one."""
_TITLES = {
    "distance": {"distance", "km", "miles"},
    "duration": {"duration", "time", "times", "min", "minutes", "minuten", "hours", "seconds"},
}
USUAL_MINUTES = (5, 600)
"""The range of a median duration. Outside of it, bare numbers may be hours or seconds."""


def read_matrix(source: Source, places: Sequence[Sequence[str]], decimal: str | None = None) -> list[list[float]]:
    """The distances from row to column, with infinity where there is no road.

    Each place has one or more names. The file may hold the places in any order, and among others.
    """
    names = Names(places)
    layout = _best_layout(source, names, DISTANCE)
    found = layout.entries(source)
    numbers, units = _numbers(source, layout, found.cells, decimal), list[str]()

    def distance(cell: Cell) -> float:
        value = numbers.read(cell, _UNITS, largest=math.inf) if isinstance(cell, str) else float(cell)
        if value < NO_ROAD and (unit := unit_in(cell).lower()) and unit not in units:
            if units:
                raise ValueError(f"this distance is in '{unit}', and an earlier one in '{units[0]}'")
            units.append(unit)
        return value

    return _matrix(source, names, found, _values(source, layout, names, found, distance, DISTANCE))


def read_durations(source: Source, places: Sequence[Sequence[str]], decimal: str | None = None) -> list[list[float]]:
    """Likewise the minutes. A cell, a header or a title may name another unit of time."""
    names = Names(places)
    layout = _best_layout(source, names, DURATION)
    found = layout.entries(source)
    titles = [*layout.titles, layout.grid.sheet]
    try:
        unit = unit_named(titles)
    except ValueError as error:
        source.fail(str(error))
    if not unit and _speaks_of(DISTANCE, *titles) and not _speaks_of(DURATION, *titles):
        source.fail(f"this table of {listed([t for t in titles if _speaks_of(DISTANCE, t)])} holds no durations")
    numbers = _numbers(source, layout, found.cells, decimal)

    def duration(cell: Cell) -> float:
        return math.inf if min(values_of(cell), default=0) >= NO_ROAD else minutes_of(cell, numbers, unit)

    values = _values(source, layout, names, found, duration, DURATION)
    if bare := next((cell for cell in found.cells if any(values_of(cell)) and not unit_in(cell)), None):
        usual = median([value for value in values.values() if value < math.inf] or USUAL_MINUTES)
        if unit:
            source.note(f"{label(bare)} and the other durations are read with the unit '{unit}'")
        elif not USUAL_MINUTES[0] <= usual <= USUAL_MINUTES[1]:
            advice = "For hours or seconds, write that word in the matrix's corner, or in the column's header"
            source.note(f"durations are read as minutes, although a typical leg then takes {usual:g}. {advice}")
    return _matrix(source, names, found, values)


def _matrix(source: Source, names: Names, found: Entries, values: dict[tuple[int, int], float]) -> list[list[float]]:
    nodes = range(len(names.first))
    if found.one_way and values:
        source.note("each road is given in one direction only, so the way back is taken to be as long")
        values |= {(target, origin): value for (origin, target), value in values.items()}
    if found.others and len(values) < len(nodes) * (len(nodes) - 1):
        source.note(f"some roads are not given, and the orders have no {listed(found.others)}: is a name misspelt?")
    return [[values.get((origin, target), math.inf) if origin != target else 0 for target in nodes] for origin in nodes]


def _speaks_of(quantity: Column, *texts: str) -> bool:
    return not _TITLES[quantity.name].isdisjoint(word for text in texts for word in english_words(text))


def _best_layout(source: Source, names: Names, quantity: Column) -> Layout:
    """The one that names the most places. Of several sheets, one whose title speaks of the quantity."""

    def fit(layout: Layout) -> tuple[int, bool]:
        return layout.count, _speaks_of(quantity, layout.grid.sheet)

    def of_grid(pairs: Pairs, square: Square) -> Layout:
        return pairs if pairs.header or pairs.count > square.count else square

    layouts = [of_grid(Pairs(grid, names, quantity), Square(grid, names)) for grid in grids(source) if grid.rows]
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
    source: Source, layout: Layout, names: Names, found: Entries, read: Callable[[Cell], float], quantity: Column
) -> dict[tuple[int, int], float]:
    """The cells off the diagonal that are not empty."""
    values: dict[tuple[int, int], float] = {}
    for origin, target, line, cell in found.entries:
        if origin == target or cell == "":
            continue
        try:
            value = math.inf if is_no_road(cell) else read(cell)
            if value < 0 or LARGEST < value < NO_ROAD:
                cause = "is negative" if value < 0 else f"is over {LARGEST:g}"
                raise ValueError(f"the {quantity.name} {label(cell)} {cause}: leave the cell empty if there is no road")
            value = math.inf if value >= NO_ROAD else value
            if values.setdefault((origin, target), value) != value:
                raise ValueError(f"a second, different {quantity.name} from '{names.first[origin]}'")
        except ValueError as error:
            source.fail(str(error), layout.grid.place(line, names.first[target]))
    return values
