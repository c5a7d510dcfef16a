"""Reads an order sheet: a row for the depot, and rows of pallets for the customers."""

import unicodedata
from dataclasses import dataclass, field

from decomp.files.source import Source
from decomp.files.table import KILOGRAMS, Column, Table, resembles
from decomp.problems.pallet_routing.instance import MAX_CUSTOMERS, MAX_PALLETS
from decomp.problems.places import Place

COLUMNS = (
    Column("customer", ("customers", "customer id", "customer name"), numeric=False),
    Column("x", required=False),
    Column("y", required=False),
    Column("longitude", ("lon", "long", "lng"), required=False, units={"°": 1, "deg": 1, "degrees": 1}, largest=180),
    Column("latitude", ("lat",), required=False, units={"°": 1, "deg": 1, "degrees": 1}, largest=90),
    Column("weight", ("weight per pallet", "pallet weight"), units=KILOGRAMS),
    Column("pallets", ("count", "quantity", "qty", "pallet count", "number of pallets"), required=False),
)
DEPOT = "depot"


@dataclass
class Site:
    """The depot or a customer, and the line that first names it."""

    name: str
    line: int
    place: Place | None = None
    pallets: list[float] = field(default_factory=list)


def recognises(source: Source) -> bool:
    return resembles(source, COLUMNS)


def read_sheet(source: Source, decimal: str | None, payload: float, located: bool) -> tuple[list[Site], bool]:
    """The sites, depot first, and whether their places are on the globe. `located` demands a place for each."""
    table = Table(source, COLUMNS, decimal)
    axes = _axes(table, located)
    if not any(table.text(line, "customer").casefold() == DEPOT for line in table.lines):
        source.fail("no row has the customer 'depot'")
    sites: dict[str, Site] = {}
    total = 0
    for line in table.lines:
        site = _site(table, line, sites)
        if any(table.text(line, axis) for axis in axes):
            place = (table.number(line, axes[0]), table.number(line, axes[1]))
            if site.place not in (None, place):
                table.fail(line, f"'{site.name}' is in two places: here at {place}, and before at {site.place}")
            site.place = place
        if site.name == DEPOT:
            if table.text(line, "weight") not in ("", "-") and table.number(line, "weight"):
                table.fail(line, "the depot takes no pallets", "weight")
        elif count := _count(table, line):
            if (total := total + count) > MAX_PALLETS:
                table.fail(line, f"more pallets than the limit of {MAX_PALLETS:,}", "pallets")
            site.pallets += [_weight(table, line, site.name, payload)] * count
    if not total:
        source.fail("the sheet orders no pallet")
    for site in sites.values():
        if located and site.place is None:
            table.fail(site.line, f"'{site.name}' has no coordinates", axes[0])
    return [sites.pop(DEPOT), *sites.values()], "latitude" in axes


def _axes(table: Table, located: bool) -> tuple[str, ...]:
    pairs = [pair for pair in (("x", "y"), ("longitude", "latitude")) if any(axis in table for axis in pair)]
    if not pairs and not located:
        return ()
    if len(pairs) != 1:
        table.fail(table.header_line, "give the columns x and y, or else latitude and longitude (or distances=FILE)")
    for axis in pairs[0]:
        if axis not in table:
            table.fail(table.header_line, f"the column '{axis}' is missing")
    if "x" in table and table.unit("x") != table.unit("y"):
        table.fail(table.header_line, "x and y must have the same unit")
    return pairs[0]


def _site(table: Table, line: int, sites: dict[str, Site]) -> Site:
    name = table.text(line, "customer")
    if not name:
        table.fail(line, "the cell is empty", "customer")
    name = DEPOT if name.casefold() == DEPOT else name
    site = sites.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), Site(name, line))
    if site.name != name:
        table.fail(line, f"is '{name}' the '{site.name}' of line {site.line}? Spell them alike, or apart", "customer")
    if len(sites) > MAX_CUSTOMERS + 1:
        table.fail(line, f"more customers than the limit of {MAX_CUSTOMERS:,}")
    return site


def _count(table: Table, line: int) -> int:
    count = table.number(line, "pallets") if table.text(line, "pallets") else 1
    if count < 0 or count % 1:
        table.fail(line, f"expected a whole number of pallets, not {count:g}", "pallets")
    return int(count)


def _weight(table: Table, line: int, customer: str, payload: float) -> float:
    weight = table.number(line, "weight")
    if weight <= 0:
        table.fail(line, f"a pallet's weight must be greater than 0, not {weight:g}", "weight")
    if weight > payload:
        table.fail(line, too_heavy(customer, weight, payload), "weight")
    return weight


def too_heavy(customer: str, weight: float, payload: float) -> str:
    return f"a pallet of '{customer}' weighs {weight:.10g} kg, more than the truck's payload of {payload:.10g}"
