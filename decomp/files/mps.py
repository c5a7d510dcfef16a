"""Reads MPS files, in free or fixed format."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from decomp.files.model_parts import Fault, ModelParts, finite, limit, not_linear, require_reachable, shown, unknown
from decomp.files.mps_lines import LineReader, first_word, no_lines, read_sections
from decomp.files.source import Source
from decomp.matrix_form import Floats, MatrixForm

OBJECTIVE, UNUSED = -1, -2
"""What `Mps.rows` has for the objective, and for a row that limits nothing."""

_NOT_LINEAR = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION"), "quadratic terms"),
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "conic constraints",
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets (SOS)"),
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
}
_ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
_SENSES = {word: word.startswith("MAX") for stem in ("MIN", "MAX") for word in (stem, stem + "IMIZE", stem + "IMISE")}
_PLAIN_BOUNDS = {"FR": (-math.inf, math.inf), "MI": (-math.inf, None), "PL": (None, math.inf), "BV": (None, None)}
_VALUED_BOUNDS = ("LO", "UP", "FX", "LI", "UI")
_ROWS = re.compile(r"^[ \t]*+ROWS[ \t]*$", re.IGNORECASE | re.MULTILINE)
_PULP_SENSE = re.compile(r"\s*\*SENSE:Maximize\s")


@dataclass(frozen=True, eq=False, kw_only=True)
class Mps:
    """A model with what only its MPS file says, which SMPS files refer to.

    rows: every row's position in the form, in the file's order; or `OBJECTIVE` or `UNUSED`.
    senses, sides, ranges: "L", "G" or "E", the right side, and the range or NaN, of each row of the form.
    vectors: the name of the right side, the ranges and the bounds, by section.
    """

    form: MatrixForm
    rows: Mapping[str, int]
    senses: NDArray[np.str_]
    sides: Floats
    ranges: Floats
    vectors: Mapping[str, str]


def is_mps(source: Source) -> bool:
    """Whether the text begins with one of MPS's headers, and soon has ROWS."""
    return first_word(source) in ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS") and bool(_ROWS.search(source.head))


def read_mps(source: Source) -> Mps:
    return read_sections(source, lambda: _Reader(source)).finished()


def row_limits(senses: NDArray[np.str_], sides: Floats, ranges: Floats) -> tuple[Floats, Floats]:
    """The lower and upper limits of rows. An equation's range extends it to the side of the range's sign."""
    width = np.where(np.isnan(ranges), np.where(senses == "E", 0, np.inf), abs(ranges))
    down = (senses == "L") | ((senses == "E") & (ranges < 0))
    with np.errstate(invalid="ignore"):
        lower = np.where(down, np.where(np.isinf(width), -np.inf, sides - width), sides)
        upper = np.where(down, sides, np.where(np.isinf(width), np.inf, sides + width))
    return lower, upper


class _Reader:
    sections = (
        *("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", *_ROW_SECTIONS),
        *("COLUMNS", "RHS", "RANGES", "BOUNDS", "INDICATORS", *_NOT_LINEAR),
    )

    def __init__(self, source: Source) -> None:
        self._parts = ModelParts(source)
        self._rows: dict[str, int] = {}
        self._senses: list[str] = []
        self._values: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self._vectors: dict[str, str] = {}
        self._words: dict[str, str] = {}
        self._objective = self._column = ""
        self._entered: set[str] = set()
        self._marking = False
        self._marked: list[str] = []

    def begin(self, section: str, options: list[str]) -> LineReader:
        if section.startswith("OBJ"):
            take = partial(self._word, "OBJNAME" if section == "OBJNAME" else "OBJSENSE")
            if options:
                take(options)
            return take
        if section in _NOT_LINEAR:
            return partial(_refuse, _NOT_LINEAR[section])
        if options and section not in ("NAME", "LAZYCONS"):
            raise Fault(f"{section} stands alone on its line")
        if section in _ROW_SECTIONS:
            return partial(self._row, section)
        if section in self._values:
            return partial(self._side, section)
        return {"COLUMNS": self._entries, "BOUNDS": self._bound, "INDICATORS": self._indicator}.get(section, no_lines)

    def finished(self) -> Mps:
        parts = self._parts
        if self._words.get("OBJNAME", self._objective) != self._objective:
            parts.source.fail(f"{shown(self._words['OBJNAME'])} must be an N row, named before ROWS", "OBJNAME")
        parts.maximize = _SENSES[self._words.get("OBJSENSE", "MIN").upper()]
        if "OBJSENSE" not in self._words and _PULP_SENSE.match(parts.source.head):
            parts.maximize = True
            parts.source.note("maximised, as PuLP's comment *SENSE:Maximize says. Most solvers would minimise")
        parts.constant = 0.0 - self._values["RHS"].pop(OBJECTIVE, 0.0)
        self._imply_bounds()
        unused = [name for name, row in self._rows.items() if row == UNUSED]
        parts.note(unused, "user cuts, and N rows other than the objective, are left out")
        senses = np.array(self._senses, "U1")
        sides, ranges = np.zeros(len(senses)), np.full(len(senses), np.nan)
        for array, values in zip((sides, ranges), self._values.values(), strict=True):
            array[list(values)] = list(values.values())
        names = [name for name, row in self._rows.items() if row >= 0]
        lower, upper = row_limits(senses, sides, ranges)
        for row in np.flatnonzero(np.isinf(sides) & ~np.isnan(ranges)):
            parts.source.fail("a range needs a finite right side", f"row {shown(names[row])}")
        form = parts.form(names, lower.tolist(), upper.tolist())
        return Mps(form=form, rows=self._rows, senses=senses, sides=sides, ranges=ranges, vectors=self._vectors)

    def _imply_bounds(self) -> None:
        parts, columns = self._parts, self._parts.columns
        bounded = {*parts.lower, *parts.upper, *parts.binaries}
        binary = [name for name in self._marked if columns[name] not in bounded]
        parts.upper.update((columns[name], 1.0) for name in binary)
        parts.note(binary, "marked integers without any bound are binary, unless they get a PL bound")
        negative = [name for name, at in columns.items() if parts.upper.get(at, 0) < 0 and at not in parts.lower]
        parts.lower.update((columns[name], -math.inf) for name in negative)
        parts.note(negative, "a negative upper bound alone removes the lower bound of 0, though not in every solver")

    def _word(self, section: str, fields: list[str]) -> None:
        if len(fields) != 1 or section in self._words:
            raise Fault(f"{section} takes one word, once")
        if section == "OBJSENSE" and fields[0].upper() not in _SENSES:
            raise Fault(f"OBJSENSE is MIN or MAX, not {shown(fields[0])}")
        self._words[section] = fields[0]

    def _row(self, section: str, fields: list[str]) -> None:
        sense = fields[0].upper()
        if sense == "N" and len(fields) == 6:
            raise Fault("several objectives with priorities are not supported: keep one")
        if len(fields) != 2 or sense not in ("N", "L", "G", "E"):
            raise Fault(f"expected N, L, G or E and a row's name, not {shown(' '.join(fields))}")
        if (name := fields[1]) in self._rows:
            raise Fault(f"there is already a row {shown(name)}")
        if sense == "N" and not self._objective and self._words.get("OBJNAME", name) == name:
            self._objective, self._rows[name] = name, OBJECTIVE
        elif sense == "N" or section == "USERCUTS":
            self._rows[name] = UNUSED
        else:
            self._rows[name] = len(self._senses)
            self._senses.append(sense)

    def _entries(self, fields: list[str]) -> None:
        parts, name = self._parts, fields[0]
        if len(fields) > 1 and fields[-2].strip("'\"").upper() == "MARKER" and fields[-2] not in self._rows:
            return self._marker(fields[-1].strip("'\"").upper())
        if len(fields) not in (3, 5):
            raise Fault(f"expected a column, then one or two pairs of row and value, not {shown(' '.join(fields))}")
        if name != self._column:
            if name in parts.columns:
                raise Fault(f"the column {shown(name)} comes a second time: its lines must follow one another")
            self._column, self._entered = name, set()
            parts.columns[name] = len(parts.columns)
            if self._marking:
                self._marked.append(name)
                parts.integers.add(parts.columns[name])
        column = parts.columns[name]
        for row_name, row, word in self._pairs(fields[1:]):
            if row_name in self._entered:
                raise Fault(f"the column {shown(name)} has a second value in the row {shown(row_name)}")
            self._entered.add(row_name)
            value = finite(word)
            if row >= 0:
                parts.entry_rows.append(row)
                parts.entry_columns.append(column)
                parts.entry_values.append(value)
            elif row == OBJECTIVE:
                parts.costs[column] = value
        return None

    def _marker(self, kind: str) -> None:
        if kind.startswith("SOS"):
            raise not_linear(_NOT_LINEAR["SOS"])
        if kind != (expected := "INTEND" if self._marking else "INTORG"):
            raise Fault(f"expected the marker '{expected}', not {shown(kind)}")
        self._marking, self._column = not self._marking, ""

    def _pairs(self, fields: list[str]) -> Iterator[tuple[str, int, str]]:
        for at in range(0, len(fields), 2):
            if (row := self._rows.get(fields[at])) is None:
                raise unknown("row", fields[at], list(self._rows))
            yield fields[at], row, fields[at + 1]

    def _vector(self, section: str, name: str) -> None:
        if (first := self._vectors.setdefault(section, name)) != name:
            raise Fault(f"{section} has a second vector, {shown(name)} after {shown(first)}: keep one, under one name")

    def _side(self, section: str, fields: list[str]) -> None:
        if not 2 <= len(fields) <= 5:
            raise Fault(f"expected a name, then one or two pairs of row and value, not {shown(' '.join(fields))}")
        values, named = self._values[section], len(fields) % 2
        for name, row, word in self._pairs(fields[named:]):
            if row in values:
                raise Fault(f"the row {shown(name)} has a second value in {section}")
            if row == OBJECTIVE and section == "RANGES":
                raise Fault(f"the objective {shown(name)} can have no range")
            value = finite(word) if row == OBJECTIVE else limit(word)
            if row >= 0 and section == "RHS":
                sense = self._senses[row]
                require_reachable(name, value if sense != "L" else 0, value if sense != "G" else 0)
            if row != UNUSED:
                values[row] = value
        if named:
            self._vector(section, fields[0])

    def _bound(self, fields: list[str]) -> None:
        parts, kind, rest = self._parts, fields[0].upper(), fields[1:]
        if kind in ("SC", "SI"):
            raise not_linear("semi-continuous and semi-integer variables")
        if kind not in _PLAIN_BOUNDS and kind not in _VALUED_BOUNDS:
            raise unknown("type of bound", fields[0], [*_VALUED_BOUNDS, *_PLAIN_BOUNDS])
        lower, upper = _PLAIN_BOUNDS.get(kind, (None, None))
        needless = len(rest) == 3 or (len(rest) == 2 and rest[0] in parts.columns and rest[1] not in parts.columns)
        if kind in _VALUED_BOUNDS and len(rest) > 1:
            value = limit(rest.pop())
            lower, upper = None if kind[0] == "U" else value, None if kind[0] == "L" else value
        elif needless:
            limit(rest.pop())
        if len(rest) not in (1, 2) or (kind in _VALUED_BOUNDS and lower is upper is None):
            raise Fault(f"expected a type of bound, a name, a column and a value, not {shown(' '.join(fields))}")
        column = self._known_column(rest[-1])
        if len(rest) == 2:
            self._vector("BOUNDS", rest[0])
        parts.bound(rest[-1], lower, upper)
        if kind in ("BV", "LI", "UI"):
            (parts.binaries if kind == "BV" else parts.integers).add(column)

    def _known_column(self, name: str) -> int:
        if name not in self._parts.columns:
            raise unknown("column", name, list(self._parts.columns))
        return self._parts.columns[name]

    def _indicator(self, fields: list[str]) -> None:
        if len(fields) != 4 or fields[0].upper() != "IF" or limit(fields[3]) not in (0, 1):
            raise Fault(f"expected IF, a row, a binary column, and 0 or 1, not {shown(' '.join(fields))}")
        ((name, row, _),) = self._pairs(fields[1:3])
        if row < 0 or row in self._parts.conditions:
            raise Fault(f"the row {shown(name)} " + ("is no constraint" if row < 0 else "has a second indicator"))
        self._parts.conditions[row] = self._known_column(fields[2]), int(limit(fields[3]))


def _refuse(what: str, fields: list[str]) -> None:
    raise not_linear(what)
