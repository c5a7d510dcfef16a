import json
import math

import pytest

from decomp import InputError
from decomp.problems.clock import clock
from tests.sheets import WORKBOOKS, Sheet, Shown, write_ods, written

INF = math.inf
BASE = ["customer", "x", "y", "weight"]


def table(headers, *rows, depot=()):
    """A customer for each row, unless the row begins with a tuple that holds its name."""
    named = (row if type(row[0]) is tuple else [(f"c{at}",), *row] for at, row in enumerate(rows))
    return [[*BASE, *headers], ["depot", 0, 0, "", *depot], *([name, 3, 4, 500, *cells] for (name,), *cells in named)]


@pytest.fixture
def hours(sheet):
    def read(rows, kind="csv", **options):
        setup = sheet(rows, kind, **{"speed": 60} | options)
        timing = setup.instance.timing
        setup.depot, *setup.windows = zip(timing.earliest.tolist(), timing.latest.tolist(), strict=True)
        setup.service = timing.service.tolist()[1:]
        return setup

    return read


def test_clock():
    shown = [clock(minutes) for minutes in (0, 450, 449.6, 1440, 1890, 2880)]
    assert shown == ["00:00", "07:30", "07:30", "24:00", "07:30+1", "00:00+2"]


TIMES = {
    480: ["8:00", "08:00:00", "8", "8 am", "8AM", "8 a.m.", "8 Uhr", "8h", "8u", "8.00", "0800", "800", "8 o'clock"],
    510: ["8.30", "8,30", "8.3", "8.5", "8h30", "8 h 30", "8u30", "0830", "830", "8.30 Uhr", "8 Uhr 30", "08:30 h"],
    511: ["08:31", "0831", "8.31 am", "2026-03-01 08:31", "2026-03-01T08:31:00", "01.03.2026 08:31", "0831 hrs"],
    870: ["2:30 PM", "2.30pm", "2:30:00 p.m.", "14:30", "1430", "0.604166667", "0,6042", "3/1/26 2:30 PM", "870"],
    720: ["12 pm", "noon", "0.5", "12"],
    30: ["12:30 am", "0:30", "0030", "0.30"],
    1440: ["24:00", "24", "2400", "00:00", "midnight", "12 am"],
    1560: ["26:00", "02:00+1", "2:00 (+1)"],
}


@pytest.mark.parametrize(("minutes", "text"), [(minutes, text) for minutes in TIMES for text in TIMES[minutes]])
def test_a_clock_time(hours, minutes, text):
    assert hours(table(["earliest", "latest"], ["0:10", text])).windows == [(10, minutes)]


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_a_workbooks_times(hours, kind):
    cells = {
        510: [(510 / 1440, "h:mm"), (510 / 1440, "h:mm AM/PM"), (0.35417, "h:mm"), (830, "0000"), (830, '00":"00')],
        720: [(46000.5, "yyyy-mm-dd h:mm"), (0.5, "General")],
        1440: [(1, "h:mm"), (1, "[h]:mm")],
        1800: [(1.25, "h:mm"), (1.25, "[h]:mm")],
    }
    rows = [[Shown(*cell, ""), Shown(20 / 1440, "h:mm", "")] for own in cells.values() for cell in own]
    read = hours(table(["latest", "service"], *rows), kind)
    assert read.windows == [(0, minutes) for minutes, own in cells.items() for _ in own]
    assert set(read.service) == {20}


def test_the_time_cells_of_an_ods_file(cli, tmp_path):
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        kind = f'time" office:time-value="{value}' if str(value).startswith("PT") else kind
        return f'<table:table-cell office:value-type="{kind}"><text:p>{value}</text:p></table:table-cell>'

    rows = table(["earliest", "latest", "service"], ["PT08H29M59.9999S", "PT24H00M00S", "PT00H20M00S"])
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    path = write_ods(tmp_path / "day.ods", f'<table:table table:name="a">{body}</table:table>')
    out = cli("solve", path, "speed=60").out
    assert "08:30 to 24:00" in out
    assert "20 minutes a visit" in out


WINDOWS = {
    (480, 720): [
        *("08:00-12:00", "8-12", "8 \u2013 12 Uhr", "8h-12h", "0800-1200", "8 to 12", "von 8 bis 12", "de 8h à 12h"),
        *("van 8 tot 12", "de 8 a 12", "8am-noon", "8-12 pm", "between 8 and 12", "8.00/12.00"),
        *("2026-03-01 08:00 - 2026-03-01 12:00", "01.03.2026 8:00-12:00"),
    ],
    (840, 960): ["2-4 pm", "2pm-4pm"],
    (540, 1020): ["9-5 pm", "9am - 5pm"],
    (480, INF): ["from 8", "ab 8 Uhr", "8:00-", ">= 8"],
    (0, 720): ["before noon", "bis 12:00", "until 12", "<12"],
    (0, INF): ["", "-", "any time", "n/a"],
    (1320, 1560): ["22:00-02:00", "22-2", "10 pm - 2 am", "10-2 am"],
    (1080, 1440): ["18:00-00:00", "18-24"],
}


@pytest.mark.parametrize(("window", "text"), [(window, text) for window in WINDOWS for text in WINDOWS[window]])
def test_a_whole_window(hours, window, text):
    assert hours(table(["Time window"], [text])).windows == [window]


@pytest.mark.parametrize(
    "headers",
    [
        "Earliest;Latest;Service",
        "Earliest delivery;Latest delivery;Service time (min)",
        "tw_start;tw_end;unloading_time",
        "Opening time;Closing time;Stop duration",
        "Ready time;Due time;Service minutes",
        "From;To;Duration",
        "Frühestens;Spätestens;Servicezeit",
        "Zeitfenster von;Zeitfenster bis;Entladezeit (Min.)",
        "Anlieferung ab;Anlieferung bis;Standzeit",
        "Au plus tôt;Au plus tard;Temps de service",
        "Heure de début;Heure de fin;Durée de déchargement",
        "De;À;Durée",
        "Hora inicio;Hora fin;Tiempo de descarga",
        "Desde;Hasta;Tiempo de servicio",
        "Van;Tot;Lostijd",
        "Tijdvenster van;Tijdvenster tot;Servicetijd",
    ],
)
def test_the_usual_headers(hours, headers):
    read = hours(table(headers.split(";"), [8, 12, 20]))
    assert (read.windows, read.service) == ([(480, 720)], [20])


@pytest.mark.parametrize(
    "header",
    ["Delivery time", "Opening hours", "Lieferzeitfenster", "Öffnungszeiten", "Créneau", "Franja horaria", "Tijdvak"],
)
def test_the_usual_headers_of_a_whole_window(hours, header):
    assert hours(table([header], ["8-12"])).windows == [(480, 720)]


def test_any_header_can_be_named_and_any_column_left_out(hours, sheet):
    rows = table(["p", "q", "r"], ["8:00", "9:00", 5])
    read = hours(rows, columns_earliest="p", columns_latest="q", columns_service="r")
    assert (read.windows, read.service) == ([(480, 540)], [5])
    assert sheet(table(["latest"], ["8:00"]), columns_latest="none").instance.timing is None


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        (["From", "To"], ["Kassel", "Fulda"]),
        (["Service"], ["Express"]),
        (["Earliest", "Latest"], ["2026-03-01", "02.03.2026"]),
        (["Start", "Total"], [8, 12]),
        (["Delivery time"], ["2 days"]),
        (["Due"], [3]),
    ],
)
def test_columns_that_hold_no_times_stay_unused(sheet, headers, cells):
    read = sheet(table(headers, cells))
    assert read.instance.timing is None
    assert all(f"the column '{header}' is not used" in read.notes for header in headers)


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        *(("service", text, 20) for text in (20, "20 min", "20 Min.", "20'", "0:20", "00:20:00", "PT20M", 0.0138889)),
        *(("service", text, 90) for text in ("1h30", "1 h 30 min", "1,5 h", "1:30", "5400 s")),
        ("service (h)", 0.5, 30),
        ("Service (s)", 600, 10),
        ("service (hh:mm)", "0:15", 15),
        ("service", "", 0),
        ("service", Shown(0.25, '0.00" h"', "0.25 h"), 15),
    ],
)
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_service_time(hours, header, cell, minutes, kind):
    assert hours(table([header], [cell]), kind).service == [minutes]


def test_units_in_the_header_or_below_it(hours):
    assert hours(table(["earliest (min)", "latest (min)"], [600, 900])).windows == [(600, 900)]
    rows = table(["latest", "service"], ["9:00", 0.5])
    assert hours([rows[0], ["", "", "", "kg", "hh:mm", "h"], *rows[1:]]).service == [30]


@pytest.mark.parametrize(
    ("rows", "windows", "note"),
    [
        ([[8.3, 12.15], [9.5, 14]], [(510, 735), (590, 840)], "8.3 is read as 08:30"),
        ([[8.5, 12.75], [9.25, 14]], [(510, 765), (555, 840)], "8.5 is read as 08:30"),
        ([["0800", 1020]], [(480, 620)], "1020 is read as 10:20"),
        ([[420, 600]], [(420, 600)], "420 is read as 07:00"),
        ([[600, 1230], [800, 900]], [(360, 750), (480, 540)], "600 is read as 06:00"),
        ([[0.25, 1], [0.75, 1.125]], [(360, 1440), (1080, 1620)], "0.25 is read as 06:00"),
        ([["22:00", "2:00"]], [(1320, 1560)], "line 3 has a window that ends before it begins"),
        ([["0:00", "0:00"]], [(0, 1440)], "read as 24:00"),
        ([["3/31/2026 22:00", "4/1/2026 2:00"]], [(1320, 1560)], "Times without one are on 3/31/2026"),
        ([["1/3/2026 8:00", "2/3/2026 9:00"]], [(480, 1980)], "several dates"),
    ],
)
def test_what_is_assumed_gets_a_note(hours, rows, windows, note):
    read = hours(table(["earliest", "latest"], *rows))
    assert read.windows == windows
    assert note in read.notes


def test_the_depot_has_a_window_and_no_service(hours):
    read = hours(table(["earliest", "latest", "service"], ["", "9:00", 5], ["7:00", "", ""], depot=["5:00", 18, 30]))
    assert (read.depot, read.windows, read.service) == ((300, 1080), [(0, 540), (420, INF)], [5, 0])
    assert read.instance.timing.service[0] == 0
    assert "the depot's service time is not used" in read.notes


def test_a_window_is_met_while_the_depot_is_open(hours):
    night = hours(table(["window"], ["23:00-1:00"], ["2:00-4:00"], ["9:00-10:00"], depot=["21:00-06:00"]))
    assert (night.depot, night.windows) == ((1260, 1800), [(1380, 1500), (1560, 1680), (540, 600)])
    assert "line 4 has a window that is met after midnight" in night.notes
    assert hours(table(["window"], ["22:00-7:00"], depot=["4:00-18:00"])).windows == [(0, 420)]


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_customers_rows_share_their_window(hours, kind):
    rows = [[("a",), "8:00", "12:00", 20], [("a",), "", "", ""], [("a",), 8, "noon", "0:20"], [("a",), 9, 10, 5]]
    read = hours(Sheet(table(["earliest", "latest", "service"], *rows), hidden=(6,)), kind)
    assert (read.windows, read.service) == ([(480, 720)], [20])


def test_customers_without_pallets_leave_the_timing(hours):
    rows = [[*BASE, "pallets", "latest"], ["depot", 0, 0], ["a", 1, 0, 500, 0, "junk"], ["b", 0, 30, 500, 1, "9:00"]]
    read = hours(rows)
    assert (read.windows, read.instance.timing.durations.tolist()) == ([(0, 540)], [[0, 30], [30, 0]])


@pytest.mark.parametrize(
    ("headers", "rows", "message"),
    [
        ("earliest,latest", [["14:00", "10:00"]], "line 3: the window of 'c0' ends at 10:00, before it begins at 14"),
        ("window", [["8-5"]], "ends at 05:00, before it begins at 08:00. Use the 24-hour clock"),
        ("earliest", [["soon"]], "line 3, column 'earliest': 'soon' is no clock time"),
        ("latest", [["8:75"]], "is no clock time"),
        ("latest", [["14 pm"]], "is no clock time"),
        ("latest", [[-3]], "is no clock time"),
        ("latest", [[8], [99999]], "line 4, column 'latest': 99999 is no clock time"),
        ("latest", [["2026-03-01T08:00:00Z"]], "is no clock time"),
        ("latest", [[8.12]], "8.12 may be 08:07 or 08:12"),
        ("earliest,latest", [[600, 900]], "600 may be 06:00 or 10:00"),
        ("latest", [["30.02.2026 8:00"]], "30.02.2026 is no date"),
        ("latest", [["2026-03-01 8:00"], ["2026-03-01 9:00"], ["2025-03-01 8:00"]], "line 5.*not all within 7 days"),
        ("earliest", [["8-12"]], "set columns.window=HEADER"),
        ("window", [["8-12, 14-16"]], "is not one window"),
        ("window", [["8:00"]], "is one time"),
        ("window", [["2026-08-12 00:00:00"]], "A spreadsheet turns 8-12 into one"),
        ("window", [[("a",), "8-12"], [("a",), "8-13"]], "line 4.*latest time of 'a' is 13:00, but 12:00 in line 3"),
        ("window,latest", [["8-12", "11:00"]], "the latest time of 'c0' is 12:00, but 11:00"),
        ("service", [[("a",), 10], [("a",), 15]], "line 4.*takes 15 minutes, but 10 in line 3"),
        ("service", [[0.5]], "0.5 may be hours or minutes"),
        ("service", [[5], ["long"]], "line 4, column 'service': 'long' is not a length of time"),
        ("service", [[-5]], "cannot be negative"),
        ("service (mm:ss)", [["20:00"]], "in minutes and seconds"),
        ("Delivery from,Receiving from", [["8:00", "9:00"]], "both mean earliest"),
    ],
)
def test_a_fault_is_named(hours, headers, rows, message):
    with pytest.raises(InputError, match=f"orders.csv: .*{message}"):
        hours(table(headers.split(","), *rows))


def test_windows_need_travel_times_and_service_alone_is_noted(sheet):
    with pytest.raises(InputError, match=r"no travel times: set speed=60.*durations=FILE.*columns.earliest=none"):
        sheet(table(["latest"], ["9:00"]))
    read = sheet(table(["service"], [20]))
    assert read.instance.timing is None
    assert "the service times are not used" in read.notes


def test_a_result_from_before_windows_were_read_still_verifies(cli, solved, tmp_path):
    path = written(tmp_path / "day.csv", table(["latest"], ["0:01"]))
    result = solved(path, "columns.latest=none")
    for key in ("earliest", "latest", "window", "service"):
        del result["config"]["columns"][key]
    (tmp_path / "result.json").write_text(json.dumps(result))
    assert cli("verify", path, tmp_path / "result.json").code == 0
