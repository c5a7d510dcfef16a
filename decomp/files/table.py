"""Tables with named columns, from CSV files or workbooks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NoReturn, Self

from decomp.errors import InputError, suggestion
from decomp.files.cells import Cell, Formatted, label
from decomp.files.glossary import unit_of
from decomp.files.grid import Grid
from decomp.files.headers import OWN, Column, Header, Heading, find_header, first_header, listed, misspelt
from decomp.files.numbers import Numbers, is_ambiguous, plausible_mark, readings, unit_in
from decomp.files.source import Source
from decomp.files.spreadsheets import grids
from decomp.files.totals import total_rows


@dataclass(frozen=True)
class TableOptions:
    """What the user says of a file's tables. `headers` goes by the columns' keys.

    `ids` collects how the tables show numbers that are ids, so that 123 is 00123 in all of them if it is in one.
    """

    decimal: str | None = None
    sheet: str | None = None
    hidden_rows: bool = False
    headers: Mapping[str, str] = field(default_factory=dict)
    ids: dict[tuple[str, str], str] = field(default_factory=dict)

    @classmethod
    def of(cls, config: Mapping[str, Any]) -> Self:
        if not isinstance(hidden := config.get("hidden_rows", False), bool):
            raise InputError(f"option: hidden_rows: should be true or false, not {hidden!r}")
        headers = {f"columns.{key}": str(text) for key, text in config.get("columns", {}).items() if text is not None}
        return cls(config["decimal"], config.get("sheet"), hidden, headers)


def column_keys(columns: Iterable[Column]) -> tuple[str, ...]:
    """The options that name these columns' headers."""
    return tuple(dict.fromkeys(column.key for column in columns))


class Table:
    """The rows below the header that fits `columns` best, in the file or in one `sheet` of it.

    Rows are addressed by their line in the file. `lines` leaves out totals and hidden rows, and `all_lines` totals.
    """

    def __init__(self, source: Source, columns: Sequence[Column], options: TableOptions, sheet: Grid | None = None):
        self._source, self._options, self._columns = source, options, {column.name: column for column in columns}
        header = _best_header(source, columns, options, sheet)
        self.grid = grid = header.grid
        self.header_line, self.header = grid.rows[header.row]
        self._where = "" if sheet is None else f"sheet '{sheet.sheet}': "
        self._headings = self._located(header)
        self._rows = {line: cells for line, cells in grid.rows[header.row + 1 :] if cells != self.header}
        self._take_units_row()
        self._numbers: dict[str, Numbers] = {}
        self._plausible: dict[str, Callable[[float], bool]] = {}
        for line, cells in self._rows.items():
            if len(cells) > len(self.header) and not grid.sheet:
                cause = f"{len(cells)} cells under a header of {len(self.header)}: is a separator inside a value?"
                self.fail(line, cause)
        numeric = [heading.position for heading in self._headings.values() if heading.column.numeric]
        if totals := total_rows(self._rows, numeric, grid.hidden):
            self.note(totals, "is a total, and is not read", "are totals, and are not read")
        self.all_lines = [line for line in self._rows if line not in totals]
        self.lines = [line for line in self.all_lines if options.hidden_rows or line not in grid.hidden]
        for name in () if source.plain_ids else self._headings:
            for cell in (self.cell(line, name) for line in self.all_lines):
                if isinstance(cell, Formatted) and cell.text and not self._columns[name].numeric:
                    options.ids.setdefault((name, label(cell)), cell.text)

    def __contains__(self, column: str) -> bool:
        return column in self._headings

    @property
    def unused(self) -> list[str]:
        """The headers of the other columns."""
        used = {heading.position for heading in self._headings.values()}
        return [label(cell) for position, cell in enumerate(self.header) if position not in used and cell != ""]

    def heading(self, column: str) -> Heading:
        return self._headings[column]

    def discard(self, column: str) -> None:
        """Leave a column unused, although a header fits it."""
        del self._headings[column]

    def require(self, *columns: str, advice: str = "") -> None:
        """One of the columns must be there."""
        if not any(name in self for name in columns):
            self.fail(self.header_line, _missing(self._columns[columns[0]], self.header, self.unused) + advice)

    def expect(self, column: str, plausible: Callable[[float], bool]) -> None:
        """What a column's values are likely to be, for where 1.200 can be read in two ways."""
        self._plausible[column] = plausible
        self._numbers.pop(column, None)

    def cell(self, line: int, column: str) -> Cell:
        """Empty if the table lacks the column."""
        cells, heading = self._rows[line], self._headings.get(column)
        return cells[heading.position] if heading is not None and heading.position < len(cells) else ""

    def text(self, line: int, column: str) -> str:
        cell = self.cell(line, column)
        if isinstance(cell, Formatted) and cell.text and not (self._source.plain_ids or self._columns[column].numeric):
            return cell.text
        return self._options.ids.get((column, label(cell)), label(cell))

    def filled_down(self, column: str) -> dict[int, str]:
        """The text of each of `lines`, where an empty cell repeats the one above it."""
        texts, text = {}, ""
        for line in self.all_lines:
            texts[line] = text = self.text(line, column) or text
        repeated = [line for line in self.lines if texts[line] and not self.text(line, column)]
        self.note(repeated, f"has no {column}, and takes the one above", f"have no {column}, and take the one above")
        return {line: texts[line] for line in self.lines}

    def number(self, line: int, column: str, unit: str = "") -> float:
        """`unit` is the row's own, if it has a column for that."""
        heading = self._headings[column]
        spec = heading.column
        if spec.additive:
            self.require_unmerged(line, column)
        if column not in self._numbers:
            self._numbers[column] = self._judged(heading)
        try:
            unit = unit or (heading.unit if spec.units else "")
            return self._numbers[column].read(self.cell(line, column), spec.units, unit, spec.largest)
        except ValueError as error:
            self.fail(line, str(error), column)

    def require_unmerged(self, line: int, column: str) -> None:
        if first := self.grid.merged.get((line, self._headings[column].position)):
            cause = f"the cell is merged with row {first}: is that for each row, or for all? Give each row its own"
            self.fail(line, cause, column)

    def fail(self, line: int, cause: str, column: str = "") -> NoReturn:
        self._source.fail(cause, self.place(line, column))

    def place(self, line: int, column: str = "") -> str:
        return self.grid.place(line, column)

    def note(self, lines: Sequence[int], of_one: str, of_several: str) -> None:
        if lines:
            self._source.note(f"{self.grid.places(sorted(lines))} {of_several if lines[1:] else of_one}")

    def report(self, meanings: Mapping[str, str] = {}, *, read_hidden: Sequence[int] = ()) -> None:
        """Tell the user each column's meaning, and what is left unused."""
        headings = sorted(self._headings.values(), key=lambda heading: heading.position)
        named = (f"'{h.text}' = {meanings.get(h.column.name, h.column.name)}{self._in_units(h)}" for h in headings)
        self._source.understand("columns", self._where + ", ".join(named))
        for other in self.unused:
            self._source.note(f"{self._where}the column '{other}' is not used")
        filled = {at for cells in self._rows.values() for at, cell in enumerate(cells) if cell != ""}
        for position in sorted(filled - {at for at, cell in enumerate(self.header) if cell != ""})[:5]:
            self._source.note(f"{self._where}column {position + 1} has no header, and is not used")
        left_out = sorted(set(self.all_lines) - {*self.lines, *read_hidden})
        advice = "by a filter or by hand, and left out: hidden_rows=true reads all rows"
        self.note(left_out, f"is hidden, {advice}", f"are hidden, {advice}")

    def _in_units(self, heading: Heading) -> str:
        """The units of a column that converts any."""
        known = heading.column.units
        own = {unit_in(self.cell(line, heading.column.name)) for line in self.lines if known}
        units = {unit_of(unit, known) or heading.unit for unit in own} - {""}
        return f" in {' or '.join(sorted(units))}" if any(abs(known[unit]) != 1 for unit in units) else ""

    def _judged(self, heading: Heading) -> Numbers:
        """The decimal mark is the one that the column shows, else the plausible one, else that of the other columns."""
        name, spec, separator = heading.column.name, heading.column, self.grid.separator
        cells = [self.cell(line, name) for line in self.all_lines]
        numbers = Numbers(cells, separator, self._options.decimal)
        example = next((cell for cell in cells if isinstance(cell, str) and _is_open(cell, spec.largest)), None)
        if numbers.mark or example is None:
            return numbers
        if plausible := self._plausible.get(name, (lambda value: value % 1 == 0) if spec.additive else None):

            def test(cell: Cell, value: float) -> bool:
                return plausible(value * spec.units.get(unit_of(unit_in(cell), spec.units) or heading.unit, 1))

            numbers.mark = plausible_mark(cells, test)
        reason = "which is the plausible value"
        if not numbers.mark and (name not in self._plausible or separator == ","):
            numeric = [other for other, found in self._headings.items() if found.column.numeric]
            numbers = Numbers((self.cell(line, other) for line in self.all_lines for other in numeric), separator, None)
            reason = "as the other columns suggest" if numbers.mark else "as is usual in this kind of file"
        if separator != "," or "," in example or numbers.mark == "," or name in self._plausible:
            with suppress(ValueError):  # reading the cell itself will fail, and name its place
                value = numbers.read(example, dict.fromkeys(spec.units, 1))
                advice = "If that is wrong, set decimal=point or decimal=comma"
                self._source.note(
                    f"{self._where}in '{heading.text}', {example} is read as {value:g}, {reason}. {advice}"
                )
        return numbers

    def _located(self, header: Header) -> dict[str, Heading]:
        located: dict[str, Heading] = {}
        for heading in sorted(header.headings, key=lambda heading: heading[:2]):
            column, first = heading.column, located.setdefault(heading.column.name, heading)
            if first is not heading and first.rank == heading.rank and (column.numeric or first.rank <= OWN):
                cause = f"'{first.text}' and '{heading.text}' both mean {column.name}"
                self.fail(self.header_line, f"{cause}: choose one with {column.key}=HEADER")
        for column, text, remark in ((h.column, h.text, h.remark) for h in located.values() if h.remark):
            known = suggestion(remark, {factor: unit for unit, factor in reversed(column.units.items())}.values())
            cause = f"unknown unit '{remark}' in '{text}': {known}. To take it as it is, set {column.key}='{text}'"
            self.fail(self.header_line, cause, column.name)
        taken = {heading.position for heading in header.headings}
        others = [label(cell) for position, cell in enumerate(self.header) if position not in taken and cell != ""]
        for column in (column for column in self._columns.values() if column.name not in located):
            if (given := self._options.headers.get(column.key)) and not self._where:
                self.fail(self.header_line, f"{column.key}={given}: no such header among {listed(self.header)}")
            if column.required or (column.spellchecked and any(misspelt(other, [column]) for other in others)):
                self.fail(self.header_line, _missing(column, self.header, others))
        return located

    def _take_units_row(self) -> None:
        """A row below the header that holds nothing but units belongs to it."""
        line = next(iter(self._rows), 0)
        cells = {name: label(self.cell(line, name)) for name in self._headings} if line else {}
        units = {name: unit_of(text.strip("()[]"), self._columns[name].units) for name, text in cells.items()}
        if any(units.values()) and not any(readings(text) for text in cells.values()):
            del self._rows[line]
            for name, unit in units.items():
                self._headings[name] = self._headings[name]._replace(unit=unit or self._headings[name].unit)
                if cells[name] and self._columns[name].units and not unit:
                    self.fail(line, f"unknown unit '{cells[name]}'", name)


def _is_open(cell: str, largest: float) -> bool:
    return is_ambiguous(cell) and all(abs(value) <= largest for value in readings(cell).values())


def _missing(column: Column, header: Sequence[Cell], others: Sequence[str]) -> str:
    if near := next((other for other in others if misspelt(other, [column])), None):
        return f"unknown column '{near}': did you mean '{column.name}'? Rename it, or set {column.key}='{near}'"
    return f"the column '{column.name}' is missing. The header has {listed(header)}: name one with {column.key}=HEADER"


def _best_header(source: Source, columns: Sequence[Column], options: TableOptions, sheet: Grid | None) -> Header:
    """Of the sheets that have each required column, the one with the most columns under their own names."""
    candidates = list(grids(source)) if sheet is None else [sheet]
    if sheet is None and options.sheet is not None:
        titles = listed([grid.sheet for grid in candidates])
        if not (candidates := [grid for grid in candidates if grid.sheet.casefold() == options.sheet.casefold()]):
            source.fail(f"sheet={options.sheet}: " + (f"the visible sheets are {titles}" if titles else "no workbook"))
    required = [column.name for column in columns if column.required]

    def fit(header: Header) -> tuple[int, ...]:
        fits = source.is_workbook and len(header.names) > 1 and header.names.issuperset(required)
        return (1, len(header.own_names)) if fits else (0, *header.score)

    ranked = sorted((find_header(grid, columns, options.headers) for grid in candidates), key=fit, reverse=True)
    if not ranked or not ranked[0].headings:
        needed = ", ".join(column.name for column in columns if column.required or column is columns[0])
        cause = f"found no header with the columns {needed}"
        if found := listed(first_header(candidates)):
            cause += f". The table has {found}: rename them, or name each as in {columns[0].key}=HEADER"
        source.fail(cause, "" if sheet is None else f"sheet '{sheet.sheet}'")
    best = ranked[0]
    for other in ranked[1:] if source.is_workbook else ():
        titles = f"the sheets '{best.grid.sheet}' and '{other.grid.sheet}' both fit"
        if fit(other)[0] and fit(other) == fit(best):
            source.fail(f"{titles}: choose one with sheet=NAME")
        if fit(other)[0]:
            source.note(f"{titles}, and only '{best.grid.sheet}' is read. Choose another with sheet=NAME")
        elif other.grid.rows:
            source.note(f"the sheet '{other.grid.sheet}' is not used")
    return best
