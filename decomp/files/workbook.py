"""Workbooks with a table on each of several named sheets."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from decomp.files.grid import Grid, grids
from decomp.files.source import Source
from decomp.files.table import Column, Table


class Sheet(NamedTuple):
    """A sheet that a reader looks for. Its title may be in any case, in the singular or the plural."""

    columns: Sequence[Column]
    aliases: tuple[str, ...] = ()


def _stem(title: str) -> str:
    return "".join(re.findall(r"[^\W\d_]+", title.lower())).removesuffix("s")


def titled(source: Source, sheets: Mapping[str, Sheet]) -> dict[str, list[Grid]]:
    """The visible sheets under each name. Digits and punctuation do not count, so a copy "Demand (2)" is among them."""
    names = {_stem(title): name for name, sheet in sheets.items() for title in (name, *sheet.aliases)}
    found: dict[str, list[Grid]] = {}
    for grid in grids(source) if source.is_workbook else ():
        if name := names.get(_stem(grid.sheet)):
            found.setdefault(name, []).append(grid)
    return found


def read_tables(source: Source, sheets: Mapping[str, Sheet], decimal: str | None) -> dict[str, Table]:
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
    tables = {name: Table(source, sheet.columns, decimal, found[name][0]) for name, sheet in sheets.items()}
    for name, table in tables.items():
        if not table.lines:
            source.note(f"the sheet '{found[name][0].sheet}' has no rows below its header")
    return tables
