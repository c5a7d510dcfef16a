"""An order gives the same instance in whichever way its sheet is kept."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.sheets import WORKBOOKS, Sheet, Shown

HEADERS = {
    "name": ["Store", "client", "Ship to", "Kunde", "Kundenname", "Nom du client", "Nombre del cliente", "Klantnaam"],
    "id": ["Customer ID", "Store No.", "Kundennummer", "Code client", "Nº cliente", "Klantnr"],
    "x": ["x", "X coordinate", "X-Koordinate"],
    "y": ["y", "Y coordinate", "Y-Koordinate"],
    "count": [
        "No. of pallets",
        "Pallet Qty",
        "Plts",
        "Skids",
        "Paletten",
        "Nb palettes",
        "Nº de palés",
        "Aantal pallets",
    ],
    "each": ["Weight", "Weight per pallet", "Gewicht je Palette", "Poids", "Peso por palé", "Gewicht per pallet"],
    "total": ["Total weight", "Gesamtgewicht", "Poids total", "Peso total", "Totaalgewicht"],
}
NAMES = ["Alt", "Berg & Söhne", "Café 3, Süd", "Total Hamburg", "東京店"]
ORDER = st.tuples(st.integers(1, 9), st.integers(20, 240).map(lambda tens: 10 * tens))
CUSTOMER = st.tuples(st.integers(-99, 99), st.integers(1, 99), st.lists(ORDER, min_size=1, max_size=3))


def weight_cell(kilograms, style, comma):
    tonnes = f"{kilograms / 1000:g}".replace(".", "," if comma else ".")
    return {
        "plain": kilograms,
        "grouped": f"{kilograms:,}".replace(",", "." if comma else ","),
        "typed tonnes": f"{tonnes} t",
        "formatted tonnes": Shown(kilograms / 1000, '0.0##" t"', f"{tonnes} t"),
        "tonnes in the header": tonnes,
    }[style]


@settings(max_examples=200)
@given(st.lists(CUSTOMER, min_size=1, max_size=len(NAMES)), st.data())
def test_a_rewritten_sheet_gives_the_same_instance(sheet, customers, data):
    def either(*options):
        return data.draw(st.sampled_from(options or (False, True)))

    kind, comma, numbered, total = either("csv", *WORKBOOKS), either(), either(), either()
    style = either("plain", "grouped", "typed tonnes", "formatted tonnes", "tonnes in the header")
    repeat = either("repeated", "merged") if kind in WORKBOOKS else "repeated"
    header = {key: either(*spellings) for key, spellings in HEADERS.items()} | {"remark": "Remark"}
    header["weight"] = header["total" if total else "each"] + (" (t)" if style == "tonnes in the header" else "")
    keys = data.draw(st.permutations(["name", "x", "y", "weight", "count", "remark", *["id"] * numbered]))

    blocks = [[{"name": either("depot", "Warehouse", "DC", "Depot Hamburg"), "x": 0.5, "y": 0.5}]]
    for number, (name, (x, y, orders)) in enumerate(zip(NAMES, customers, strict=False), 1):
        site = {"name": name, "id": Shown(number, "00000", f"{number:05}"), "x": x + 0.5, "y": y + 0.5}
        rows = [{"count": n, "weight": weight_cell(kg * (n if total else 1), style, comma)} for n, kg in orders]
        once = repeat == "merged" or (either() and len(rows) < 3)  # a third row might be the sum of the others
        blocks.append([row | site if at == 0 or not once else row for at, row in enumerate(rows)])
        once_last = once and repeat != "merged" and number == len(customers) and len(rows) > 1
        blocks[-1][-1] |= site if once_last else {}
    blocks.insert(either(*range(len(blocks))), blocks.pop(0))
    lines, hidden, merges = [["Orders, week 12"], []] * either() + [[header[key] for key in keys]], [], []
    for block in blocks:
        merges += [
            (len(lines) + 1, len(lines) + len(block), keys.index(key)) for key in ("name", "x", "y") if block[1:]
        ]
        lines += [[row.get(key) for key in keys] for row in block]
        if kind in WORKBOOKS and either():
            lines.append([{"name": "Cancelled", "weight": 500, "count": 1, "x": 7, "y": 7}.get(key) for key in keys])
            hidden.append(len(lines))

    case = sheet(Sheet(lines, hidden, merges if repeat == "merged" else ()), kind, ";" if comma else ",")
    ids = [f"{number:05}" for number in range(1, 6)] if numbered else NAMES
    assert list(case.orders) == ids[: len(customers)]
    for pallets, (_, _, orders) in zip(case.orders.values(), customers, strict=True):
        assert pallets == pytest.approx([kg for count, kg in orders for _ in range(count)])
    x, y = np.array([(0, 0), *(customer[:2] for customer in customers)]).T
    assert case.instance.distances == pytest.approx(np.hypot(x[:, None] - x, y[:, None] - y))
    assert ("hidden" in case.notes) == bool(hidden)
