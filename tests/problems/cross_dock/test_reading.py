import json

import pytest

from decomp.errors import InputError
from decomp.files.source import Source
from decomp.problems.cross_dock.instance import read
from tests.small_docks import network

TRUCK = {"capacity": 10, "loading_time": 1}


def reading(tmp_path, data):
    (tmp_path / "week 3.json").write_text(json.dumps(data))
    return read(Source(tmp_path / "week 3.json"), {})


def test_the_file_names_an_instance_without_a_name(tmp_path):
    data = network([(0, [1])], [TRUCK | {"count": 2.0}])
    del data["name"]
    instance = reading(tmp_path, data)
    assert (instance.name, instance.docks[0].trucks[0].count) == ("week 3", 2)


def test_volumes_become_whole_numbers_of_one_unit(tmp_path):
    instance = reading(tmp_path, network([(0, [0.1 + 0.2, 0.1 + 0.7, 0, 0.25])], [TRUCK]))
    assert instance.units == {0.3: 6, 0.8: 16, 0: 0, 0.25: 5, 10: 200}


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (("shipments", 0, "supplier"), "oo", "shipments[0].supplier: unknown supplier 'oo': did you mean 'o'"),
        (("shipments", 1, "boxes", 0, "consumer"), "x", "shipments[1].boxes[0].consumer: unknown consumer 'x'"),
        (("shipments", 1, "id"), "k0", "shipments[1]: the id 'k0' is also that of shipments[0]"),
        (("shipments", 0, "boxes", 0, "volume"), -1, "shipments[0].boxes[0].volume: should be greater"),
        (("shipments", 0, "boxes", 0, "volume"), "3", "shipments[0].boxes[0].volume: should be a valid number"),
        (("docks", 0, "trucks", 0, "capacity"), 0, "docks[0].trucks[0].capacity: should be greater"),
        (("docks", 0, "trucks", 0, "count"), 1.5, "docks[0].trucks[0].count: should be a valid integer"),
        (("docks", 0, "trucks", 0, "cout"), 1, "unknown field 'cout': did you mean 'count'"),
        (("consumers", 0, "deadline"), float("nan"), "consumers[0].deadline: should be"),
        (("docks",), [], "docks: List should have at least 1 item"),
        (("lateness_penalty",), 1e9, "lateness_penalty: a truck from dock 'f0' could be charged"),
    ],
)
def test_errors_name_the_file_the_place_and_the_cause(tmp_path, place, value, message):
    node = data = network([(0, [1]), (0, [2])], [dict(TRUCK)], deadline=0)
    for step in place[:-1]:
        node = node[step]
    node[place[-1]] = value
    with pytest.raises(InputError, match=r"week 3\.json") as error:
        reading(tmp_path, data)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (network([(0, [1] * 10_001)] * 2, [TRUCK]), "20,002 boxes are more than the limit of 20,000"),
        (network([(0, [1] * 2001)], [TRUCK], docks=100), "more than the limit of 200,000"),
        (network([], [TRUCK], docks=101), "at most 100 items"),
        (network([(0, [1e-9, 1e9])], [TRUCK]), "span more than 18 digits"),
    ],
    ids=["boxes", "choices", "docks", "digits"],
)
def test_size_limits(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        reading(tmp_path, data)
