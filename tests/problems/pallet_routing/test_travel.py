import json
import math

import pytest

import decomp
from decomp import InputError
from tests.sheets import Shown, written

INF = math.inf
ORDERS = "customer,x,y,weight,latest\ndepot,0,0,,\na,30,40,500,9:00\nb,30,0,500,\n"
MINUTES = [[0, 90, 30], [90, 0, 45], [30, 45, 0]]


def square(corner, write=lambda minutes: minutes):
    names = ["depot", "a", "b"]
    return [[corner, *names], *([name, *map(write, row)] for name, row in zip(names, MINUTES, strict=True))]


def pairs(header, write=lambda minutes: minutes):
    legs = (("depot", "a", 90), ("depot", "b", 30), ("a", "b", 45))
    return [["from", "to", header], *([origin, target, write(minutes)] for origin, target, minutes in legs)]


@pytest.fixture
def timed(sheet, tmp_path):
    def read(table, kind="csv", **options):
        return sheet(ORDERS, durations=str(written(tmp_path / f"times.{kind}", table)), **options)

    return read


def test_a_speed_is_in_units_of_distance_an_hour(sheet):
    assert sheet(ORDERS, speed=120).instance.timing.durations[0].tolist() == [0, 25, 15]


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        (square(""), "csv"),
        (square("from/to (s)", lambda minutes: 60 * minutes), "csv"),
        (square("Stunden", lambda minutes: minutes / 60), "ods"),
        ([["Travel times in seconds"], *square("", lambda minutes: 60 * minutes)], "xlsx"),
        ({"hours": square("", lambda minutes: minutes / 60)}, "xlsx"),
        (square("h:mm", lambda minutes: f"{minutes // 60}:{minutes % 60:02}"), "csv"),
        (square("", lambda minutes: Shown(minutes / 1440, "h:mm", "")), "xlsx"),
        (square("", lambda minutes: Shown(minutes / 1440, "[h]:mm", "")), "xls"),
        (square("", lambda minutes: "1h30" if minutes == 90 else f"{minutes} min"), "csv"),
        ([["", "depot", "a", "b"], ["depot", "0:00", "1:30", "0:30"], ["a", 0, 0, 45], ["b", "0:00", 0, 0]], "csv"),
        (pairs("minutes"), "csv"),
        (pairs("value"), "csv"),
        (pairs("duration_s", lambda minutes: 60 * minutes), "csv"),
        (pairs("Fahrzeit (h)", lambda minutes: minutes / 60), "csv"),
        ([[*row[:2], 7 if at else "km", row[2]] for at, row in enumerate(pairs("Travel time (min)"))], "csv"),
        ({"km": square("", lambda minutes: 7), "Fahrzeiten": square("")}, "xlsx"),
    ],
)
def test_durations_are_read_as_minutes(timed, table, kind):
    assert timed(table, kind).instance.timing.durations.tolist() == MINUTES


@pytest.mark.parametrize("factor", [60, 1 / 60])
def test_bare_seconds_and_hours_get_a_note(timed, factor):
    assert "are read as minutes, although" in timed(square("", lambda minutes: minutes * factor)).notes


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pairs("km"), "times.csv: this table of 'km' holds no durations"),
        (square("", lambda minutes: f"{minutes} km"), "line 2, column 'a': '90 km' is not a length of time"),
        (square("", lambda minutes: -minutes), "line 2, column 'a': .*negative"),
        (square("hours or minutes"), "more than one unit"),
        (square("")[:3], "no row for 'b'"),
        (square("", lambda minutes: "" if minutes > 30 else minutes), "times.csv, no road leads from the depot to 'a'"),
    ],
)
def test_a_fault_in_the_durations_is_named(timed, table, message):
    with pytest.raises(InputError, match=message):
        timed(table)


def test_a_leg_that_either_matrix_lacks_is_missing_in_both(timed):
    distances, durations = square(""), square("s", lambda minutes: 60 * minutes)
    distances[1][2], durations[3][1] = "", 2**31 - 1
    instance = timed(durations, matrix=distances).instance
    assert (
        instance.distances.tolist() == instance.timing.durations.tolist() == [[0, INF, 30], [90, 0, 45], [INF, 45, 0]]
    )


@pytest.mark.parametrize(
    ("speed", "message"), [(0, "speed: should be greater"), ("fast", "speed: should be"), (1e-30, "takes more than")]
)
def test_a_wrong_speed_is_refused(sheet, speed, message):
    with pytest.raises(InputError, match=message):
        sheet(ORDERS, speed=speed)


def test_speed_and_durations_exclude_each_other(timed):
    with pytest.raises(InputError, match="keep one"):
        timed(square(""), speed=60)


@pytest.fixture
def loaded(tmp_path, examples):
    def load(first=None, options=None, **fields):
        data = json.loads((examples / "pallet_routing" / "small.json").read_text())
        data["depot"] = {"x": 0, "y": 0, "window": [300, None]}
        data["customers"] = [
            {"id": "a", "x": 30, "y": 40, "pallets": [500], "window": [420, 600], "service": 20} | (first or {}),
            {"id": "b", "x": 30, "y": 0, "pallets": [500]},
        ]
        (tmp_path / "day.json").write_text(json.dumps(data | fields))
        return decomp.load(tmp_path / "day.json", **options or {})

    return load


def test_json_has_windows_and_a_speed_or_durations(loaded):
    timing = loaded(speed=60).instance.timing
    assert (timing.earliest.tolist(), timing.latest.tolist()) == ([300, 420, 0], [INF, 600, INF])
    assert (timing.service.tolist(), timing.durations[0].tolist()) == ([0, 20, 0], [0, 50, 30])
    assert loaded(durations=MINUTES).instance.timing.durations.tolist() == MINUTES
    timing = loaded({"pallets": []}, durations=MINUTES).instance.timing
    assert (timing.latest.tolist(), timing.durations.tolist()) == ([INF, INF], [[0, 30], [30, 0]])


def test_options_go_before_a_files_own_travel_times(loaded, tmp_path):
    case = loaded(options={"speed": 30}, durations=MINUTES)
    assert (case.instance.timing.durations[0, 1], "durations are not used" in case.notes[0]) == (100, True)
    options = {"durations": written(tmp_path / "times.csv", square(""))}
    assert loaded(options=options, speed=60).instance.timing.durations.tolist() == MINUTES
    with pytest.raises(InputError, match="speed changes the instance"):
        case.solve(speed=40)


@pytest.mark.parametrize(
    ("first", "fields", "message"),
    [
        ({}, {}, "time windows, but no travel times"),
        ({"window": [600, 420]}, {"speed": 60}, r"customers\[0\].window: it ends at minute 420, before it begins"),
        ({"window": [600]}, {"speed": 60}, "should be two numbers"),
        ({"service": -1}, {"speed": 60}, r"customers\[0\].service"),
        ({}, {"speed": 60, "durations": MINUTES}, "keep one"),
        ({}, {"durations": MINUTES[:2]}, "durations: 2 entries"),
    ],
)
def test_a_fault_in_json_is_named(loaded, first, fields, message):
    with pytest.raises(InputError, match=f"day.json: .*{message}"):
        loaded(first, **fields)
