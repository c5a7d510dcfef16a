"""The cells of a CSV file or a workbook, before any of them has a meaning."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

from decomp.files.source import Source

MAX_CELLS = 2_000_000
MAX_ROWS = 50_000
MAX_UNPACKED = 128 * 2**20

Cell = str | float

_READ: "WeakKeyDictionary[Source, list[Grid]]" = WeakKeyDictionary()
"""Each problem may look at a workbook before one reads it, and unpacking is slow."""


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, each with its number in the file. Only a workbook's cells can be numbers."""

    rows: list[tuple[int, list[Cell]]]
    sheet: str = ""
    separator: str = ""

    def place(self, line: int, column: str = "") -> str:
        row = f"sheet '{self.sheet}', row {line}" if self.sheet else f"line {line}"
        return f"{row}, column '{column}'" if column else row


def grids(source: Source, *, head: bool = False) -> Iterator[Grid]:
    """Each visible sheet of a workbook, or a text file (or only its `head`) under each separator that it may have."""
    if source.is_workbook:
        if source not in _READ:
            _READ[source] = _sheets(source)
        yield from _READ[source]
        return
    text = source.head if head else source.text
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separators, text = declared[1], text[declared.end() - 1 :]
    else:
        separators = "".join(separator for separator in "\t;|," if separator in text) or ","
    failure = ""
    for separator in separators:
        _require_few(source, 0, text.count(separator))
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            rows = _kept(source, ((reader.line_num, row) for row in reader))
        except csv.Error as error:
            failure = f"line {reader.line_num}: {error}"
        else:
            yield Grid(rows, separator=separator)
    if failure and not head:
        source.fail(failure)


def label(cell: Cell) -> str:
    """A cell as text: a workbook stores the id 17 as a number."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@lru_cache(maxsize=1)  # each problem that is asked whether it recognises a workbook looks at its sheets
def _sheets(source: Source) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
            if unpacked > MAX_UNPACKED:
                raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED // 2**20} MB")
            for part in map(archive.read, archive.namelist()):  # counting tags is a hundred times faster than parsing
                rows = part.count(b"</v></c></row>") + part.count(b"</is></c></row>")
                _require_few(source, rows, part.count(b"</v>") + part.count(b"</t>"))
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            books = [
                openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=computed)
                for computed in (True, False)
            ]
            return [
                Grid(_kept(source, enumerate(_values(values, formulas), 1)), sheet=values.title)
                for values, formulas in zip(books[0].worksheets, books[1].worksheets, strict=True)
                if values.sheet_state == "visible"
            ]
    except Exception as error:  # a damaged archive raises errors of a dozen kinds
        source.fail(f"cannot be read as an .xlsx workbook: {str(error).removeprefix(f'{source.path}: ')}")


def _values(values: Any, formulas: Any) -> Iterator[list[Any]]:
    """A formula that was never computed must not pass for an empty cell, so it stays as its text."""
    values.reset_dimensions()
    formulas.reset_dimensions()
    for cells, written in zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        yield [
            formula if cell.value is None and cell.data_type == "n" else cell.value
            for cell, formula in zip(cells, written, strict=True)
        ]


def _kept(source: Source, rows: Iterable[tuple[int, list[Any]]]) -> list[tuple[int, list[Cell]]]:
    kept: list[tuple[int, list[Cell]]] = []
    count = 0
    for line, row in rows:
        count += len(row) or 1
        _require_few(source, len(kept), count)
        cells = [_cell(value) for value in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept.append((line, cells))
    return kept


def _require_few(source: Source, rows: int, cells: int) -> None:
    if rows > MAX_ROWS:
        source.fail(f"more rows than the limit of {MAX_ROWS:,}")
    if cells > MAX_CELLS:
        source.fail(f"more cells than the limit of {MAX_CELLS:,}")


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    text = "" if value is None else str(value)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\ufeff", "").replace("\u200b", "")
    return " ".join(text.split())
