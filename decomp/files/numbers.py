"""Numbers as people write them: 1,310.5 and 1.310,5 and 1 310,5."""

import re
from collections.abc import Iterable, Mapping

from decomp.errors import InputError
from decomp.files.grid import Cell
from decomp.files.schema import LARGEST

_MARKS = {"point": ".", "comma": ","}
_UNIT = re.compile(r"(.*\d) ?([^\W\d]+|°)")


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} '\u2019]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes the text a number."""
    text = text.replace("\u2212", "-").removeprefix("'")
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def _split_unit(text: str) -> tuple[str, str]:
    match = _UNIT.fullmatch(text)
    return (match[1], match[2].lower()) if match else (text, "")


class Numbers:
    """Reads the numbers of one table. Its other cells decide whether 1,310 is a thousand or one and a bit."""

    def __init__(self, cells: Iterable[Cell], separator: str, decimal: str | None) -> None:
        if decimal is not None and decimal not in _MARKS:
            raise InputError(f"decimal must be point or comma, not {decimal!r}")
        readings = (_readings(_split_unit(cell)[0]) for cell in set(cells) if isinstance(cell, str))
        shown = {next(iter(reading)) for reading in readings if len(reading) == 1}
        self._mark = _MARKS[decimal] if decimal else shown.pop() if len(shown) == 1 else ""
        self._points_by_default = separator == "," and not shown

    def read(self, cell: Cell, units: Mapping[str, float], unit: str = "", largest: float = LARGEST) -> float:
        """The cell's value, converted from its own unit or else `unit`. A ValueError gives the cause."""
        if isinstance(cell, str):
            text, own = _split_unit(cell)
            readings = _readings(text)
            if not readings or (own and own not in units):
                raise ValueError(f"'{cell:.40}' is not a number" if cell else "the cell is empty")
            value, unit = self._chosen(text, readings, largest), own or unit
        else:
            value = cell
        value = round(value * units[unit], 9) if unit else value
        if not abs(value) <= largest:
            raise ValueError(f"{value:g} is outside the range from {-largest:g} to {largest:g}")
        return value

    def _chosen(self, text: str, readings: dict[str, float], largest: float) -> float:
        possible = {value for value in readings.values() if abs(value) <= largest} or {min(readings.values())}
        if len(possible) == 1:
            return possible.pop()
        if self._mark or (self._points_by_default and "." in text):
            return readings[self._mark or "."]
        raise ValueError(f"'{text}' may be {readings['.']:g} or {readings[',']:g}: set decimal=point or decimal=comma")
