"""The command, the workbook and GeoJSON."""

import json
from datetime import time, timedelta

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import decomp


def rows(path, sheet):
    header, *body = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(header, row, strict=True)) for row in body]


def column(table, name):
    return [row[name] for row in table]


def test_a_workbook_has_each_stop_with_its_times_and_axle_loads(day, exported):
    path = exported("xlsx", *day.files)
    stops, routes = rows(path, "Stops"), rows(path, "Routes")
    assert (column(stops, "route"), column(stops, "pallets")) == ([1, 1, 2, 3, 3], [2, 4, 2, 2, 2])
    assert column(stops, "start") == [time(7, 30), time(9), time(5, 10), time(5, 10), timedelta(hours=25)]
    assert [stops[1][name] for name in ("arrival", "end", "latest")] == [time(8, 30), time(9, 10), time(10)]
    assert stops[2]["latest"] is None
    # 2,000 kg at 1,200 mm and 1,800 kg over the rear axle, at first with 1,000 kg at 800 mm behind it
    assert [(row["front axle (kg)"], row["rear axle (kg)"]) for row in stops[:2]] == [(400, 4400), (800, 3000)]
    assert column(stops, "axles")[:3] == ["within limits", "over the limit", "within limits"]
    assert (routes[0]["departure"], routes[0]["return"], column(routes, "cost")) == (time(7), time(10), [340, 20, 40])


def test_pallets_are_listed_from_the_cabin_to_the_door(day, exported):
    pallets = rows(exported("xlsx", *day.files), "Pallets")
    assert len(pallets) == 12
    assert [(row["loading order"], row["position"], row["stop"], row["weight (kg)"]) for row in pallets[:6:2]] == [
        (1, 2, 2, 1000),
        (3, 3, 2, 900),
        (5, 4, 1, 500),
    ]


def test_names_stay_text_in_a_workbook(day, exported):
    path = exported("xlsx", *day.files)
    header, *stops = CalamineWorkbook.from_path(path).get_sheet_by_name("Stops").to_python()
    assert list(dict.fromkeys(row[header.index("customer")] for row in stops)) == day.names
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if isinstance(cell.value, str)} == {"s"}


def test_geojson_has_longitudes_first_and_closed_routes(stores, exported):
    features = json.loads(exported("geojson", *stores(3, 2)).read_text())["features"]
    assert [feature["properties"]["kind"] for feature in features] == [
        "depot",
        "route",
        "stop",
        "stop",
        "route",
        "stop",
    ]
    assert features[1]["geometry"]["coordinates"] == [[13.4, 52.5], [13, 52], [13.3333, 52.618], [13.4, 52.5]]
    assert [features[2]["properties"][name] for name in ("customer", "name", "weight")] == ["00000", "Store 0", 100]


def test_a_sheets_ids_and_names_are_in_the_workbook(stores, exported):
    first = rows(exported("xlsx", *stores(3, 2)), "Pallets")[0]
    assert (first["customer"], first["name"], first["pallet id"]) == ("00001", "Store 1", "P-1")


def test_split_routing_has_amounts_and_no_pallets(examples, solved, exported, tmp_path):
    plan = solved(file := examples / "split_routing" / "villages.vrp", "method=savings")["plan"]
    path = exported("xlsx", file, tmp_path / "result.json")
    assert column(rows(path, "Stops"), "units") == [amount for route in plan["routes"] for amount in route["amounts"]]
    assert openpyxl.load_workbook(path).sheetnames == ["Stops", "Routes"]


@pytest.mark.parametrize("suffix", ["html", "xlsx", "sol"])
def test_a_day_without_orders_is_exported(suffix, day, exported, cli, tmp_path):
    instance, plan = day.files
    instance.write_text(json.dumps(json.loads(instance.read_text()) | {"customers": []}))
    plan.write_text('{"plan": {"routes": []}}')
    path = exported(suffix, instance, plan)
    assert suffix != "sol" or cli("plot", instance, path, f"out={tmp_path / 'empty.png'}").code == 0


@pytest.mark.parametrize(
    ("out", "message"),
    [
        (None, "export needs out=FILE"),
        ("plan.docx", "must end in .html, .xlsx, .geojson, .sol"),
        ("plan.geojson", "needs places on the globe"),
        ("plan.json", "already reads or writes that file"),
    ],
)
def test_what_cannot_be_exported_gets_a_message(out, message, day, cli, tmp_path):
    done = cli("export", *day.files, *([f"out={tmp_path / out}"] if out else []))
    assert (done.code, message in done.err, len(list(tmp_path.iterdir()))) == (2, True, 2)


def test_a_problem_without_exports_says_so(examples, cli, tmp_path):
    (result := tmp_path / "result.json").write_text('{"plan": null}')
    (solution := tmp_path / "a.sol").write_text("Route #1: 1\n")
    file = examples / "timed_loading" / "small.txt"
    assert "timed_loading has no exports" in cli("export", file, result, f"out={tmp_path / 'a.html'}").err
    assert "timed_loading has no solution files" in cli("verify", file, solution).err


def test_a_wrong_plan_leaves_an_earlier_export_as_it_is(day, cli, tmp_path):
    (out := tmp_path / "plan.html").write_text("earlier")
    done = cli("export", *day.files, "rules.axles=every_leg", f"out={out}")
    assert (done.code, out.read_text()) == (1, "earlier")
    assert "is not exported: routes[0]: after the stop" in done.err


def test_a_case_exports_right_plans_and_spares_its_files(day, tmp_path):
    case = decomp.load(day.files[0])
    case.export({"routes": day.routes}, solution := tmp_path / "plan.SOL")
    assert case.verify(solution) == day.cost
    with pytest.raises(decomp.InputError, match="is read from this file"):
        case.export(solution, solution)
    with pytest.raises(decomp.InvalidPlan):
        case.export({"routes": day.routes[1:]}, tmp_path / "wrong.html")
    assert not (tmp_path / "wrong.html").exists()
