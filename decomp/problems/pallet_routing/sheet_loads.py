"""The pallets that the rows of an order sheet order: their number, and the weight of each."""

from statistics import correlation
from typing import Literal

from decomp.files.cells import label
from decomp.files.glossary import KILOGRAMS, PALLETS, unit_of
from decomp.files.headers import NAMED
from decomp.files.numbers import readings
from decomp.files.source import Source
from decomp.files.table import Table
from decomp.problems.pallet_routing.sheet_columns import says

Weight = Literal["per_pallet", "total"]

USUAL = (20, 2500)
"""The kilograms of a pallet, with its own wood. Others are read too, but with a note."""
USUAL_TOTAL = (100, 100_000)
_ADVICE = "If each weight is its row's total, and not per pallet, set weight=total"


class Loads:
    """`weight` is the user's word on the weight column. Without it, the header tells."""

    def __init__(self, source: Source, table: Table, weight: Weight | None, payload: float) -> None:
        self._source, self._table, self._payload = source, table, payload
        stated = says(table, "weight", "per", "pallet", "unit", "average")
        in_header = says(table, "weight", "total", "quantity", "order", "shipment", "line", "row")
        self.total = weight == "total" or (weight is None and in_header and not stated)
        self._assumed = weight is None and not stated and not in_header
        self._confirmed = weight is not None
        least, most = USUAL_TOTAL if self.total else (USUAL[0], 2 * USUAL[1])
        table.expect("weight", lambda value: least <= value <= most)
        self._vague = "pallets" in table and not says(table, "pallets", "pallet", "pallets")
        self._vague = self._vague and table.heading("pallets").rank != NAMED
        self._rows: dict[int, tuple[int, float]] = {}
        self._uncounted: list[int] = []
        if "unit" in table and not self._vague and not any(self._weight_unit(line) for line in table.lines):
            table.discard("unit")

    def is_blank(self, line: int, column: str) -> bool:
        """Whether the cell is empty, a dash or 0."""
        text = label(self._table.cell(line, column))
        return not text.strip("-\u2013\u2014") or set(readings(text).values()) == {0}

    def orders_nothing(self, line: int) -> bool:
        return self.is_blank(line, "weight") and self.is_blank(line, "pallets")

    def read(self, line: int, customer: str) -> tuple[int, float]:
        """The row's number of pallets, and the weight of each."""
        table = self._table
        if not (count := self._count(line)):
            return 0, 0
        if self.total:
            table.require_unmerged(line, "weight")
        weight = table.number(line, "weight", self._weight_unit(line)) / (count if self.total else 1)
        if weight <= 0:
            table.fail(line, f"a pallet's weight must be greater than 0, not {weight:g}", "weight")
        if weight > self._payload:
            advice = f". {_ADVICE}" if count > 1 and not self.total else ""
            table.fail(line, too_heavy(customer, weight, self._payload) + advice, "weight")
        self._rows[line] = count, weight
        return count, weight

    def is_sum(self, line: int, above: list[int]) -> int:
        """In how many of weight and count a row adds up the rows `above`, which have been read."""
        table, rows = self._table, [self._rows[other] for other in above if other in self._rows]
        if len(rows) < 2:
            return 0
        counts, weights = zip(*rows, strict=True)
        cargo = sum(count * weight for count, weight in rows)
        sums = {"weight": (cargo, cargo if self.total else sum(weights)), "pallets": (sum(counts),)}
        filled = [column for column in sums if not self.is_blank(line, column)]
        matches = [any(abs(table.number(line, column) - total) < 1e-6 for total in sums[column]) for column in filled]
        return len(matches) if all(matches) else 0

    def report(self) -> None:
        """Note each assumption, and weights that are unlike those of pallets."""
        table, note, header = self._table, self._source.note, self._table.heading("weight").text
        table.note(self._uncounted, "has no count, and is read as 1 pallet", "have no count, and are read as 1 pallet")
        if self._vague:
            note(f"the column '{table.heading('pallets').text}' is read as the number of pallets")
        if "pallets" not in table and (self.total or table.unused or "pallet id" in table):
            note("no column counts pallets, so each row is one. If one does, name it with columns.pallets=HEADER")
        if table.heading("weight").unit in ("ton", "tons"):
            note(f"'{header}' is read in metric tonnes of 1,000 kg")
        if says(table, "weight", "net"):
            note(f"'{header}' is read as all that a pallet weighs, although it may leave out the packaging")
        line, (count, heaviest) = max(self._rows.items(), key=lambda row: row[1][1])
        if heaviest < USUAL[0]:
            note(f"no pallet weighs more than {heaviest:g} kg. If these are tonnes, call the column 'weight (t)'")
        elif not self._confirmed and (heaviest > USUAL[1] or (self._assumed and self._grow_with_count(heaviest))):
            advice = _ADVICE if count > 1 and not self.total else "If the row has several, give their number"
            note(f"{table.place(line)}: {heaviest:,.10g} kg per pallet is unusually heavy. {advice}")

    def _grow_with_count(self, heaviest: float) -> bool:
        """Totals do, and the weights of single pallets do not."""
        counts, weights = zip(*self._rows.values(), strict=True)
        varied = len(set(counts)) > 2 and len(set(weights)) > 2
        return heaviest > USUAL[1] / 2 and varied and correlation(counts, weights) > 1 - 0.03 * min(len(counts), 8)

    def _weight_unit(self, line: int) -> str:
        return unit_of(self._table.text(line, "unit"), KILOGRAMS) or ""

    def _count(self, line: int) -> int:
        table = self._table
        if "pallets" not in table:
            return 1
        if not table.text(line, "pallets"):
            self._uncounted.append(line)
            return 1
        unit, header = table.text(line, "unit"), table.heading("pallets").text
        if self._vague and unit and not (unit_of(unit, PALLETS) or self._weight_unit(line)):
            table.fail(line, f"'{header}' counts '{unit}', not pallets. If each is one, set columns.pallets='{header}'")
        count = table.number(line, "pallets")
        if count < 0 or count % 1:
            table.fail(line, f"expected a whole number of pallets, not {count:g}", "pallets")
        return int(count)


def too_heavy(customer: str, weight: float, payload: float) -> str:
    return f"a pallet of '{customer}' weighs {weight:.10g} kg, more than the truck's payload of {payload:.10g}"
