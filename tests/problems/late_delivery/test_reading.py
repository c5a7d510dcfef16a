import re
from dataclasses import replace
from fractions import Fraction

import openpyxl
import pytest

import decomp
from decomp import InputError
from decomp.files.source import Source
from decomp.problems.late_delivery.reading import read
from tests.sheets import WORKBOOKS, Sheet, Shown, written


def loaded(path, **rules):
    return read(Source(path), {"rules": rules, "decimal": None})


@pytest.fixture
def mosel(examples, tmp_path):
    def edited(old="", new="", encoding="utf-8"):
        text = (examples / "late_delivery" / "small.dat").read_text()
        assert old in text
        (tmp_path / "small.dat").write_bytes(text.replace(old, new).encode(encoding))
        return tmp_path / "small.dat"

    return edited


@pytest.fixture
def workbook(tmp_path):
    def saved(**changes):
        sheets = {
            "Trucks": [["truck", "lower deck", "upper deck"], ["Van", 4], ["Rigid", 3, 2.5]],
            "SKUs": [["SKU", "stock", "price", "size"], ["Moped", 9, 950.5, 1], [125, 3, 1700, 1.5]],
            "Customers": [["customer", "credit"], ["Peña", 20000]],
            "Dealers": [["dealer", "route", "customer", "travel days"], ["Alto", "Hills", "Peña", 1]],
            "Demand": [["dealer", "SKU", "units", "days until due"], ["Alto", "Moped", 4, -2], ["Alto", 125, 2, 3]],
        }
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in (sheets | changes).items():
            if rows is not None:
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
        book.save(tmp_path / "day.xlsx")
        return tmp_path / "day.xlsx"

    return saved


def test_a_mosel_file_however_it_is_saved(mosel):
    plain = loaded(mosel())
    assert plain.trucks == {"1": (6,), "2": (6,), "3": (7, 5)} and plain.skus["2"] == (4, 350, Fraction(3, 2))
    assert plain.demands[4] == ("2", "1", "2", "2", 5, 2, -1) and plain.weight(plain.demands[4]) == 8
    for edit in [("\n", "\r\n", "utf-8-sig"), (" ", "\t", "utf-16"), ("Price:", "'PRICE' :"), ("nSKUs: 3", "")]:
        assert loaded(mosel(*edit)) == plain


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 1 1 2 1\n]", "2 1 1", "Demand2d: the file ends too early"),
        ("2 1 1 2 1\n", "", "DemandRows: it says 6, but Demand2d has 5"),
        ("1 2 2 1 0", "1 2 2 1", "line 34, Demand2d: 4 numbers, where a row has 5"),
        ("1 2 2 1 0", "1 2 7 1 0", "line 34, Demand2d, sku: unknown sku '7'"),
        ("1 2 2 1 0", "2 2 2 1 0", "route '2' has no dealer '2'"),
        ("1 2 2 1 0", "1 2 1 1 0", "a second row for this route, dealer and SKU"),
        ("1 2 2 1 0", "1 2 2 1.5 0", "units: expected a whole number"),
        ("1 2 2 1 0", "1 2 2 1 1e999", "days until due: inf is outside"),
        ("2 1 2 2\n", "2 1 2 3\n", "unknown customer '3'"),
        ("1 2 1 1\n", "1 1 1 1\n", "dealer '1' is on route '1' twice"),
        ("1 1.5 2", "1 NaN 2", "line 15, Size: 'NaN' is not a number"),
        ("1 1.5 2", "1 -1.5 2", "line 15, Size, value 2: -1.5 is outside"),
        ("1 1.5 2", "1 1.5", "Size: 2 values, but Inventory has 3"),
        ("3 2 5", "3 1 5", "truck 3 has level 1 twice"),
        ("3 2 5", "3 3 5", "without a gap"),
        ("MaxDebt", "MaxDept", "unknown key 'MaxDept': did you mean 'maxdebt'"),
        ("MaxDebt: [ 3000 1500 ]", "", "the key MaxDebt is missing"),
        ("3000 1500 ]", "3000 1500", "MaxDebt: the list has no closing ]"),
        ("nDealers: [ 2 1 ]", "nDealers: [ 2 2 ]", "2 for route 2, but DealersInfo has 1"),
    ],
)
def test_bad_mosel_files(mosel, old, new, message):
    with pytest.raises(InputError, match=r"small\.dat: .*" + re.escape(message)):
        loaded(mosel(old, new))


@pytest.mark.parametrize("days", [60, 5000])
def test_a_demand_long_overdue_names_a_base_that_works(cli, solved, mosel, days):
    file = mosel("1 1 1 4 -2", f"1 1 1 4 -{days}")
    done = cli("solve", file)
    assert done.code == 2 and "line 32" in done.err
    base = re.search(r"lower rules.lateness_base to ([\d.]+)", done.err)[1]
    assert solved(file, f"rules.lateness_base={base}")["objective"] >= 4 * float(base) ** days


def test_demand_that_is_all_far_off_is_refused_too(workbook):
    with pytest.raises(InputError, match=r"row 2.*59 days to spare.*lower rules.lateness_base"):
        loaded(workbook(Demand=[["dealer", "SKU", "units", "due"], ["Alto", "Moped", 4, 60]]))


@pytest.mark.parametrize("rule", ["rules.min_fill=1.5", "rules.lateness_base=0.5", "rules.min_fil=0.5"])
def test_bad_rules(cli, mosel, rule):
    done = cli("solve", mosel(), rule)
    assert done.code == 2 and rule.partition("=")[0] in done.err


def test_a_workbook_as_people_keep_it(workbook):
    plain = loaded(workbook())
    assert plain.trucks == {"Van": (4,), "Rigid": (3, 2.5)} and plain.demands[1] == (
        "Hills",
        "Alto",
        "Peña",
        "125",
        2,
        1,
        3,
    )
    untidy = workbook(
        Trucks=None,
        Notes=[["ring Peña"]],
        fleet=[["Fleet on Monday"], [], ["Level 2", "Name", "Level 1"], ["-", "Van", "4"], ["2,5", "Rigid", 3]],
        Demand=[
            ["Product", "Dealer", "Qty", "Due (days)", "Remark"],
            ["moped ", "ALTO", "4", "-2 days", "urgent"],
            ["125", "Alto", 2, 3],
            ["Total", None, 6],
        ],
    )
    assert loaded(untidy) == plain


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_german_workbook_with_formats_filters_and_a_header_of_its_own(workbook, tmp_path, kind):
    sheets = {
        "Fahrzeuge": [["LKW", "Kapazität", "Oben"], ["Van", 4], ["Rigid", 3, 2.5]],
        "Artikel": Sheet(
            [["Artikelnummer", "Bestand", "Preis", "Größe"], ["Moped", 9, 950.5, 1], [125, 3, 1700, 1.5]], hidden=[3]
        ),
        "Kunden": [["Kunde", "Kredit"], ["Peña", 20000]],
        "Händler": [["Händler", "Tour", "Kunde", "Travel"], ["Alto", "Hills", "Peña", Shown(1, '0 "Tag"', "1 Tag")]],
        "Demand": Sheet(
            [
                ["Händler", "Artikel", "Menge", "Due"],
                ["Alto", "Moped", 4, -2],
                [None, "Moped", 9, 0],
                [None, 125, 2, 3],
            ],
            hidden=[3],
        ),
    }
    case = decomp.load(written(tmp_path / f"tag.{kind}", sheets), columns={"upper_deck": "Oben"})
    assert replace(case.instance, name="day") == loaded(workbook())
    assert "sheet 'Demand', row 3 is hidden, by a filter" in "".join(case.notes)
    with pytest.raises(InputError, match=r"columns\.third_deck=Dach: no sheet"):
        decomp.load(tmp_path / f"tag.{kind}", columns={"third_deck": "Dach"})


def test_a_name_serves_for_its_id_and_a_price_is_judged_by_its_own_column(workbook):
    dealers = [["Dealer ID", "Dealer name", "route", "customer", "travel days"], [7, "Alto", "Hills", "Peña", 1]]
    skus = [["SKU", "Stock (cases)", "price", "size"], ["Moped", 9, "950", "1"], [125, 3, "1.700", "1.5"]]
    case = decomp.load(workbook(Dealers=dealers, SKUs=skus))
    assert (case.instance.demands[0].dealer, case.instance.skus["125"].price) == ("7", 1700)
    assert [note.rpartition(": ")[2][:24] for note in case.notes] == [
        "'Stock (cases)' is read ",
        "in 'price', 1.700 is rea",
    ]


DEMAND = ["dealer", "SKU", "units", "days until due"]


def test_of_two_orders_for_a_sku_the_earlier_is_served_first(solved, workbook):
    orders = [DEMAND, ["Alto", "Moped", 4, 1], ["Alto", "Moped", 3, -1]]
    result = solved(workbook(Demand=orders, Trucks=[["truck", "capacity"], ["Van", 4]]))
    assert (result["status"], result["objective"], result["plan"]["left_behind"]) == ("optimal", 3 * 4 + 1, [])
    assert result["plan"]["deliveries"] == [{"route": "Hills", "dealer": "Alto", "sku": "Moped", "units": 4}]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Customers": None}, "no visible sheet is called 'customers'"),
        ({"Demand (2)": [DEMAND]}, "'Demand' and 'Demand (2)' both mean demand"),
        ({"Demand": []}, "sheet 'Demand': found no header"),
        ({"Demand": [DEMAND[:3]]}, "the column 'days until due' is missing"),
        (
            {"Demand": [DEMAND, ["Alto", "Mopde", 1, 0]]},
            "row 2, column 'sku': unknown sku 'Mopde': did you mean 'Moped'",
        ),
        ({"Demand": [DEMAND, ["Alto", "Moped", -1, 0]]}, "column 'units': -1 is outside"),
        ({"Demand": [DEMAND, ["Alto", "Moped", 1, "2026-03-01"]]}, "is not a number"),
        ({"Demand": [DEMAND, *[["Alto", "Moped", 1, 0]] * 2]}, "row 3: the same dealer, SKU and due day as in"),
        ({"Trucks": [["truck", "capacity"], ["Van", 4], ["van", 5]]}, "the truck 'van' appears twice"),
        ({"Trucks": [["truck", "capacity"], *([n, 4] for n in range(201))]}, "more trucks than the limit of 200"),
        (
            {"Dealers": [["dealer", "route", "customer", "travel"], ["Alto", 1, "Peña", 0], ["Alto", 2, "Peña", 0]]},
            "several routes have a dealer 'Alto'",
        ),
    ],
)
def test_bad_workbooks(cli, workbook, changes, message):
    done = cli("solve", workbook(**changes))
    assert done.code == 2 and "day.xlsx" in done.err and message in done.err


def test_generated_files_follow_the_recipe_and_repeat(cli, tmp_path):
    for folder in "ab":
        assert cli("generate", "late_delivery", "trucks=7", "customers=[2,3]", f"out={tmp_path / folder}").code == 0
    assert sorted(file.name for file in (tmp_path / "a").iterdir()) == ["S100R10V7C2-s0.dat", "S100R10V7C3-s0.dat"]
    day = loaded(tmp_path / "a" / "S100R10V7C3-s0.dat")
    assert day == loaded(tmp_path / "b" / "S100R10V7C3-s0.dat")
    assert (len(day.trucks), len(day.skus), len(day.routes), len(day.credit)) == (7, 100, 10, 3)
    assert set(day.trucks.values()) <= {(20,), (18, 17), (35, 30)}
    assert {demand.due for demand in day.demands} == set(range(-5, 11))
    assert 200 <= len({demand[:2] for demand in day.demands}) <= 300
    assert cli("generate", "late_delivery", "trucks=0", f"out={tmp_path}").code == 2
