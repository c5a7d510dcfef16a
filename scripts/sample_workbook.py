"""Writes examples/pallet_routing/stores.xlsx: an invented day of 30 stores, with time windows and two truck types."""

import random
from datetime import time
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font

PATH = Path(__file__).parent.parent / "examples" / "pallet_routing" / "stores.xlsx"
DEPOT = (51.28, 9.53)
TREES = "Alder Ash Aspen Beech Birch Cedar Cherry Chestnut Elder Elm Fir Hawthorn Hazel Holly Juniper Larch Laurel"
TREES += " Linden Maple Oak Pine Plum Poplar Quince Rowan Spruce Sycamore Walnut Willow Yew"
KINDS = ("Market", "Foods", "Grocery", "Drinks", "Garden")
FLEET = [
    ["Name", "Preset", "Count", "Fixed cost", "Cost per km", "Speed (km/h)"],
    ["Trailer", "euro_trailer", 3, 250, 1.3, 50],
    ["Rigid", "rigid", 6, 140, 0.9, 50],
]


def orders(draw: random.Random) -> list[list[Any]]:
    rows: list[list[Any]] = [
        ["Store", "Latitude", "Longitude", "Pallets", "Weight per pallet (kg)", "Earliest", "Latest", "Service (min)"],
        ["Depot", *DEPOT, None, None, time(5), time(18), None],
    ]
    for tree in TREES.split():
        place = round(DEPOT[0] + draw.uniform(-0.5, 0.5), 4), round(DEPOT[1] + draw.uniform(-0.9, 0.9), 4)
        pallets, weight, opens = draw.randint(2, 6), draw.randrange(350, 950, 10), draw.randint(6, 12)
        window = time(opens, draw.choice((0, 30))), time(opens + draw.randint(3, 4))
        rows.append([f"{tree} {draw.choice(KINDS)}", *place, pallets, weight, *window, 10 + 5 * (pallets // 2)])
    return rows


def main() -> None:
    book = Workbook()
    book.remove(book.active)
    for title, rows in (("Orders", orders(random.Random(0))), ("Fleet", FLEET)):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        sheet.freeze_panes = "A2"
        for header, *cells in sheet.columns:
            header.font = Font(bold=True)
            sheet.column_dimensions[header.column_letter].width = 3 + max(len(str(c.value)) for c in (header, *cells))
            for cell in (cell for cell in cells if cell.is_date):
                cell.number_format = "hh:mm"
    book.save(PATH)


if __name__ == "__main__":
    main()
