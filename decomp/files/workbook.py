"""Workbooks with a table on each of several named sheets."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from decomp.files.glossary import english_words
from decomp.files.grid import Grid
from decomp.files.headers import NAMED, Column
from decomp.files.source import Source
from decomp.files.spreadsheets import grids
from decomp.files.table import Table, TableOptions


class Sheet(NamedTuple):
    """A sheet that a reader looks for. Its title may be in any case, in the singular or the plural.

    Other sheets refer to the rows of a `reference` sheet, so its hidden rows are read too.
    """

    columns: Sequence[Column]
    aliases: tuple[str, ...] = ()
    reference: bool = False


def _stem(title: str) -> str:
    return "".join(re.findall(r"[^\W\d_]+", title.lower())).removesuffix("s")


def titled(source: Source, sheets: Mapping[str, Sheet]) -> dict[str, list[Grid]]:
    """The visible sheets under each name. Digits and punctuation do not count, so a copy "Demand (2)" is among them.

    A translated title counts only where no sheet has the English one.
    """
    names = {_stem(title): name for name, sheet in sheets.items() for title in (name, *sheet.aliases)}
    found: dict[str, list[Grid]] = {}
    translated: dict[str, list[Grid]] = {}
    for grid in grids(source) if source.is_workbook else ():
        if name := names.get(_stem(grid.sheet)):
            found.setdefault(name, []).append(grid)
        elif name := names.get(_stem("".join(english_words(grid.sheet)))):
            translated.setdefault(name, []).append(grid)
    return translated | found


def read_tables(source: Source, sheets: Mapping[str, Sheet], options: TableOptions) -> dict[str, Table]:
    found = titled(source, sheets)
    used = {grid.sheet for matches in found.values() for grid in matches}
    others = [f"'{grid.sheet}'" for grid in grids(source) if grid.sheet not in used]
    for name in sheets:
        if name not in found:
            source.fail(
                f"no visible sheet is called '{name}'" + (f"; unused are {', '.join(others)}" if others else "")
            )
        if len(found[name]) > 1:
            first, second = (grid.sheet for grid in found[name][:2])
            source.fail(f"the sheets '{first}' and '{second}' both mean {name}: keep or show only one")
    for title in others:
        source.note(f"the sheet {title} is not used")
    tables, named = {}, set()
    for name, sheet in sheets.items():
        grid, own = found[name][0], replace(options, hidden_rows=options.hidden_rows or sheet.reference)
        tables[name] = table = Table(source, sheet.columns, own, grid)
        table.report()
        named |= {c.key for c in sheet.columns if c.name in table and table.heading(c.name).rank == NAMED}
        if not table.lines:
            source.note(f"the sheet '{grid.sheet}' has no rows below its header")
        if sheet.reference and not options.hidden_rows:
            hidden = sorted(grid.hidden.intersection(table.lines))
            reason = "since other sheets may refer to"
            table.note(hidden, f"is hidden, but read, {reason} it", f"are hidden, but read, {reason} them")
    for key in sorted(options.headers.keys() - named):
        source.fail(f"{key}={options.headers[key]}: no sheet with that column has such a header")
    return tables
