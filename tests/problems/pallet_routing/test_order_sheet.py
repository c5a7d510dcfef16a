import json
import re

import pytest

import decomp
from decomp import InputError
from tests.sheets import WORKBOOKS, Sheet, Shown, write_ods, written

CLEAN = "customer,x,y,weight,pallets\ndepot,0,0,,\nAlt,3,4,1200,2\nBerg,6,8,800,3\n"
ROWS = [["customer", "x", "y", "weight", "pallets"], ["depot", 0, 0], ["Alt", 3, 4, 1200, 2], ["Berg", 6, 8, 800, 3]]
ORDERS = {"Alt": (1200,) * 2, "Berg": (800,) * 3}
TOTALS = CLEAN.replace("1200", "2400").replace("800", "2400")


def with_column(text, header, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), (header, "", *cells), strict=True))


def test_a_clean_sheet_has_no_note(sheet):
    assert (sheet(CLEAN).orders, sheet(CLEAN).notes) == (ORDERS, "")


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        (CLEAN.replace("weight", "Weight (kg/pallet)"), {}, ""),
        (CLEAN.replace("weight", "kg"), {}, ""),
        (CLEAN.replace("pallets", "# Pallets (EUR)"), {}, ""),
        (CLEAN.replace("pallets", "Qty"), {}, "'Qty' is read as the number of pallets"),
        (CLEAN.replace("pallets", "Qty (cases)"), {"columns_pallets": "Qty (cases)"}, ""),
        (CLEAN.replace("weight", "Load to ship"), {"columns_weight": "load to ship"}, "read in kg per pallet"),
        (CLEAN.replace(",", ";").replace(";3;4;1200", ";3.0;4.0;1.200"), {}, r"1\.200 is read as 1200"),
        (CLEAN.replace("1200", "1.200"), {}, r"1\.200 is read as 1200"),
        (CLEAN.replace("weight", "weight (t)").replace("1200", "1.200").replace("800", "0.800"), {}, ""),
        (CLEAN.replace("weight", "tons").replace("1200", "1.2").replace("800", ".8"), {}, "metric tonnes"),
        (CLEAN.replace("\n", "\n,km,km,[t],\n", 1).replace("1200", "1.2").replace("800", ".8"), {}, ""),
        (with_column(CLEAN.replace("1200", "1.2"), "Unit", "t", "kg"), {}, ""),
        (TOTALS.replace("weight", "Weight (total)"), {}, ""),
        (TOTALS, {"weight": "total"}, ""),
        (TOTALS.replace("weight", "Gewicht pro Auftrag"), {}, ""),
        (with_column(TOTALS, "kg per pallet", 1200, 800), {}, "'weight' is the count times 'kg per pallet'"),
        (with_column(TOTALS.replace("weight", "Total weight"), "Weight per unit", 25, 25), {}, "not used"),
        (with_column(CLEAN, "Total weight", 2400, 3000), {}, "line 4 has a 'Total weight' that is not the count"),
        (with_column(CLEAN.replace("1200", "1.2"), "Gewichtseinheit", "TO", "KG"), {}, ""),
        (with_column(with_column(CLEAN, "Pack size", 500, 25), "Unit", "g", "kg"), {}, "'Unit' is not used"),
        (CLEAN.replace(",", ";").replace("00;2", "00,000;2,000").replace("00;3", "00,000;3,000"), {}, "read as 2"),
        (with_column(CLEAN, "Réf. client", "PO1", "PO2"), {}, "not used"),
        (CLEAN + ",,,2000,5\nPrinted on Monday,,,,\n", {}, "line 5 is a total"),
        (with_column(CLEAN, "t " * 45 + "weight pallet x", 1, 2), {}, "is not used"),
        (with_column(CLEAN, "Total weight", 2400, 2400), {}, "'Total weight' is not used"),
        (with_column(CLEAN, "Qty (cases)", 80, 120), {}, r"'Qty \(cases\)' is not used"),
        (with_column(CLEAN, "Store", "A", "B"), {}, "'Store' is not used"),
        (with_column(CLEAN, "ID", 1, 2), {}, "'ID' is not used"),
        (with_column(with_column(CLEAN, "Länge", 1200, 1200), "Breite", 800, 800), {}, "'Breite' is not used"),
        (with_column(CLEAN, "Customer No", 17, 18), {}, ""),
        (CLEAN.replace("depot", "Lager") + "Closed,1,1,,\n", {}, "(?s)'Lager' has no order.*'Closed' has no pallets"),
        (CLEAN.replace("depot", "Köln") + "Closed,1,1,,\n", {"depot": "köln"}, "'Closed' has no pallets"),
        (CLEAN.replace("Berg,6,8,800,3", "Berg,6,8,800,2\nBerg,,,800,"), {}, "line 5 has no count"),
        (CLEAN.replace("Alt,3,4,", "Alt,3,4,,\n,,,"), {}, "line 4 has no name"),
        (CLEAN + ",,,4800,5\n", {}, "line 5 is a total"),
        (
            CLEAN.replace("Berg", "Alt Total,,,1200,2\nBerg") + "Berg Total,,,800,3\nGrand Total,,,2000,5\n",
            {},
            "totals",
        ),
    ],
)
def test_what_is_ordinary_is_read_and_what_is_assumed_is_noted(sheet, content, options, note):
    case = sheet(content, **options)
    assert case.orders == ORDERS
    assert re.search(note, case.notes) if note else not case.notes


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN.replace("1200", "3600"), "line 3: 3,600 kg per pallet is unusually heavy.*weight=total"),
        (CLEAN.replace("1200", "900").replace("800", "1400") + "C,1,1,2300,5\n", "2,300 kg per pallet.*weight=total"),
        (CLEAN.replace("1200", "1.2"), "line 3: 1.2 kg per pallet is unusually light"),
        ("All weights in lbs\n" + CLEAN, "a title speaks of lbs"),
        (",Place,,Total,\n" + CLEAN, "'weight' stands below 'Total'"),
        (CLEAN.replace("pallets", "Colli"), "(?s)each row is one.*columns.pallets=.*'Colli' is not used"),
    ],
)
def test_doubtful_orders_get_a_note(sheet, content, note):
    assert re.search(note, sheet(content).notes)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN.replace("pallets", "Qty (cases)"), {}, "line 1, column 'pallets': unknown unit 'cases'"),
        (with_column(CLEAN.replace("pallets", "Qty"), "UoM", "PAL", "CS"), {}, "line 4: 'Qty' counts 'CS'"),
        (with_column(CLEAN.replace("pallets", "Menge"), "Mengeneinheit", "KG", "KG"), {}, "'Menge' counts 'KG'"),
        (with_column(CLEAN, "Weight unit", "kg", "st"), {}, "line 4, column 'weight unit': 'st' is no unit"),
        (with_column(CLEAN.replace("pallets", "Euro pallets"), "Half pallets", 1, 1), {}, "both count pallets"),
        (CLEAN.replace("Berg", ",,,1200,2\nBerg") + ",,,800,3\n", {}, "line 4.*the sum of those above"),
        (CLEAN + ",,,1000,5\n", {}, "line 5.*the sum of those above"),
        (TOTALS.replace("2400,3", "2400,0"), {"weight": "total"}, "line 4.*no pallet to carry it"),
        (CLEAN.replace("depot", "Ulm") + "Tesco DC,1,1,0,0\n", {}, "the depot may be any of"),
        (CLEAN.replace("weight", "Weight (100 kg)"), {}, "unknown unit '100 kg'"),
        (with_column(CLEAN.replace("pallets", "Skids"), "Plts", 1, 1), {}, "'Skids' and 'Plts' both mean pallets"),
        (CLEAN.replace("weight", "Heft"), {}, "'weight' is missing. The header has 'customer', 'x', 'y', 'Heft'"),
        (CLEAN, {"columns_weight": "Heft"}, "columns.weight=Heft: no such header"),
        (CLEAN.replace("1200", "24000"), {}, "more than the truck's payload.*weight=total"),
        (CLEAN.replace("depot", "A") + "B,1,1,,\n", {}, "the depot may be any of 'A', 'B'"),
        (CLEAN, {"depot": "Bergen"}, "depot=Bergen: no row has it: did you mean 'Berg'"),
        (CLEAN, {"depot": "Berg"}, "line 4, column 'weight': the depot takes no pallets"),
        (CLEAN, {"sheet": "Monday"}, "sheet=Monday: no workbook"),
        (CLEAN + ",9,9,500,1\n", {}, "line 5, column 'customer': the cell is empty"),
        (CLEAN.replace("Alt", ""), {}, "line 3, column 'customer': the cell is empty"),
        (CLEAN.replace("Berg", "Alt,,,100,1\n,,,1300,3\nBerg"), {}, "line 5.*the sum of those above"),
        ("customer,x,y,weight\ndepot,0,0,\nAlt,3,4,\nBerg,6,8,5\n", {}, "line 3, column 'weight': the cell is empty"),
    ],
)
def test_what_is_ambiguous_is_refused(sheet, content, options, message):
    with pytest.raises(InputError, match=rf"orders\.csv: .*{message}"):
        sheet(content, **options)


def test_a_word_in_another_column_makes_no_total_and_a_column_can_be_left_out(sheet):
    text = with_column(
        "customer,x,y,weight,Qty\ndepot,0,0,,\nAlt,3,4,400,3\nBerg,6,8,400,3\n", "Brand", "Esso", "Total"
    )
    assert sheet(text, columns_pallets="none").orders == {"Alt": (400,), "Berg": (400,)}


def test_stores_of_one_account_stay_apart(sheet):
    matrix = ",depot,Alt,Berg\ndepot,0\nAlt,1,0\nBerg,2,3,0\n"
    case = sheet("Account No,Store,weight,pallets\n,depot,,\n77,Alt,1200,2\n77,Berg,800,3\n", matrix=matrix)
    assert case.orders == ORDERS


def test_ids_tell_stores_of_one_name_apart(sheet):
    for header in ("Store No,Store", "ID,Name", "Customer No,Customer"):
        case = sheet(f"{header},x,y,weight\n,Depot,0,0,\n1,Aldi,3,4,500\n2,Aldi,6,8,600\n2,,,,700\n")
        assert (case.orders, case.instance.names) == ({"1": (500,), "2": (600, 700)}, {"1": "Aldi", "2": "Aldi"})


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_what_a_workbook_shows_is_what_is_read(sheet, kind):
    in_thousands = ["Alt", 3, 4, Shown(1200, '0.0," t"', "1.2 t"), Shown(2, '0 "pal"', "2 pal")]
    assert sheet([*ROWS[:2], in_thousands, ROWS[3]], kind).orders == ORDERS
    prefixed = [[Shown(7, '"C-"000', "C-007"), 3, 4, 500, 1], [7, 3, 4, 600, 1]]
    assert sheet([*ROWS[:2], *prefixed], kind).orders == {"C-007": (500, 600)}
    with pytest.raises(InputError, match="row 3, column 'pallets': .*unknown unit 'cases'"):  # noqa: RUF043
        sheet([*ROWS[:2], ["Alt", 3, 4, 20, Shown(40, '0" cases"', "40 cases")]], kind)
    remark = sheet([*ROWS[:2], ["Alt", 3, 4, 1200, Shown(2, '0" Stk"', "2 Stk")], ROWS[3]], kind)
    assert remark.orders == ORDERS and "without regard to 'Stk'" in remark.notes
    with pytest.raises(InputError, match="row 4, column 'weight': the cell is merged with row 3"):
        sheet(Sheet([*ROWS[:3], ["Alt", 3, 4, None, 1]], merges=[(3, 4, 3)]), kind)
    with pytest.raises(InputError, match="row 4, column 'pallets': the cell is merged with row 3"):
        sheet(Sheet([*ROWS[:3], ["Alt", 3, 4, 800]], merges=[(3, 4, 4)]), kind)


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_filter_may_hide_the_depot_and_a_customers_first_row(sheet, kind):
    filtered = Sheet([*ROWS, [None, None, None, 300, 1]], hidden=[2, 4])
    case = sheet(filtered, kind)
    assert case.orders == ORDERS | {"Berg": (300,)} and case.instance.distances[0, 2] == 10
    assert "sheet 'Orders', row 4 is hidden" in case.notes
    assert sheet(filtered, kind, hidden_rows=True).orders["Berg"] == (800, 800, 800, 300)


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_no_worksheet_wins_unannounced(sheet, kind):
    days = {"Read me": [["Week 12"]], "Monday": [row[:4] for row in ROWS], "Tuesday": ROWS}
    assert "the sheets 'Tuesday' and 'Monday' both fit, and only 'Tuesday' is read" in sheet(days, kind).notes
    assert sheet(days, kind, sheet="monday").orders == {"Alt": (1200,), "Berg": (800,)}
    with pytest.raises(InputError, match="both fit: choose one with sheet="):
        sheet(days | {"Monday": ROWS}, kind)


def test_an_ods_file_that_repeats_cells_past_the_limit_is_refused(cli, tmp_path):
    cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="1000"/>'
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    done = cli("solve", write_ods(tmp_path / "a.ods", f'<table:table table:name="A">{row}</table:table>'))
    assert (done.code, "than the limit" in done.err) == (2, True)


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_workbook_that_is_cut_short_is_refused(cli, tmp_path, kind):
    path = written(tmp_path / f"orders.{kind}", ROWS)
    path.write_bytes(path.read_bytes()[:700])
    done = cli("solve", path)
    assert (done.code, "cannot be read as" in done.err) == (2, True)


def test_a_table_that_fits_nothing_is_told_what_it_needs_and_options_name_its_columns(cli, tmp_path):
    path, out = tmp_path / "orders.csv", tmp_path / "plan.json"
    path.write_text(CLEAN.replace("customer,x,y,weight", 'Odbiorca,Wsch,Pn,"Ciężar, ${a} (t)"').replace("00,", "e-1,"))
    done = cli("solve", path)
    assert done.code == 2 and "'Odbiorca', 'Wsch'" in done.err and "needs customer, weight" in done.err
    named = ["columns.customer=Odbiorca", "columns.x=Wsch", "columns.y='Pn'", "columns.weight=Ciężar, ${a} (t)"]
    assert "5 pallets, 4,800 kg" in cli("solve", path, *named, f"out={out}").out
    assert cli("verify", path, out).code == 0
    assert cli("sweep", path, *named, f"out={tmp_path / 'sweep'}").code == 0
    (run,) = (tmp_path / "sweep" / "runs").glob("*.json")
    assert json.loads(run.read_text())["objective"] == 20


def test_the_summary_begins_with_what_was_understood_and_the_result_keeps_the_notes(cli, tmp_path):
    path, out = tmp_path / "orders.csv", tmp_path / "plan.json"
    path.write_text(with_column(TOTALS.replace("depot", "DC").replace("weight", "Total weight"), "PO", 1, 2))
    lines = cli("solve", path, f"out={out}").out.splitlines()
    assert lines[1:3] == ["orders     2 customers, 5 pallets, 4,800 kg (800 to 1,200 kg a pallet)", "depot      DC"]
    assert "20,411 kg" in lines[3] and "'Total weight' = weight of the whole row" in lines[5]
    notes = json.loads(out.read_text())["notes"]
    assert "'DC' has no order" in notes[0] and "'PO' is not used" in notes[1]
    result = decomp.load(path).solve(workers=1)
    assert list(result.notes) == result.as_dict()["notes"] == notes and str(result).startswith("orders ")
    for option in ({"weight": "total"}, {"columns": {"x": "y"}}, {"depot": "DC"}):
        with pytest.raises(InputError, match="changes the instance"):
            decomp.load(path).solve(**option)


def test_a_plan_keeps_the_pallets_ids(cli, solved, tmp_path):
    path = tmp_path / "orders.csv"
    path.write_text("customer,Pallet No,x,y,weight\ndepot,,0,0,\nAlt,007,3,4,500\nAlt,P2,3,4,500\nBerg,P3,6,8,600\n")
    result = solved(path)
    pallets = sorted((item["customer"], item["pallet"], item["id"]) for item in result["plan"]["routes"][0]["pallets"])
    assert pallets == [("Alt", 0, "007"), ("Alt", 1, "P2"), ("Berg", 0, "P3")]
    path.write_text(path.read_text().replace("P3", "P4"))
    assert "has the id 'P4', not 'P3'" in cli("verify", path, tmp_path / "result.json").out


def test_a_result_of_the_first_release_verifies_with_the_ids_that_it_had(cli, solved, tmp_path):
    path = written(tmp_path / "orders.xlsx", [*ROWS[:2], [Shown(123, "00000", "00123"), 3, 4, 500, 1]])
    result = solved(path)
    assert result["plan"]["routes"][0]["stops"] == ["00123"]
    del result["config"]["hidden_rows"]
    (tmp_path / "old.json").write_text(json.dumps(result).replace("00123", "123"))
    assert cli("verify", path, tmp_path / "old.json").code == 0


def test_a_sheets_option_for_another_file_gets_a_note(examples):
    assert "has no effect" in decomp.load(examples / "pallet_routing" / "small.json", weight="total").notes[0]


@pytest.mark.parametrize("comment", ["// Monday\n", "/* Monday */ ", "# Monday\n"])
def test_json_with_a_comment_gets_a_message_about_json(cli, examples, tmp_path, comment):
    text = (examples / "pallet_routing" / "small.json").read_text()
    for commented in (comment + text, text.replace('"depot"', comment + '"depot"')):
        (tmp_path / "day.json").write_text(commented)
        assert "JSON has no comments" in cli("solve", tmp_path / "day.json").err
