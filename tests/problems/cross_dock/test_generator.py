import json

import pytest


def generated(cli, folder, *options):
    done = cli("generate", "cross_dock", *options, f"out={folder}")
    assert done.code == 0, done.err
    return {path.stem: json.loads(path.read_text()) for path in sorted(folder.iterdir())}


def write_network(path, nodes):
    rows = "".join(f"{node} {node * 7 % 23} {node * node % 31}\n" for node in range(1, nodes + 1))
    path.write_text(f"NAME : made\nDIMENSION : {nodes}\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n{rows}EOF\n")


def test_instances_follow_the_recipe(cli, tmp_path):
    instances = generated(cli, tmp_path, "count=5", "nodes=35", "trucks=9")
    assert len(instances) == 10
    for data in instances.values():
        boxes = [box for shipment in data["shipments"] for box in shipment["boxes"]]
        most = max(len(data["suppliers"]), len(data["consumers"]))
        assert (len(data["docks"]), len(data["suppliers"]) + len(data["consumers"])) == (4, 31)
        assert most <= len(boxes) <= 20 * most
        assert {box["volume"] for box in boxes} <= {1, 2, 3, 4, 5}
        assert {box["consumer"] for box in boxes} == {consumer["id"] for consumer in data["consumers"]}
        assert all(shipment["boxes"] for shipment in data["shipments"])
        assert data["docks"][0]["trucks"][0]["count"] == 9


def test_a_pair_differs_in_its_deadlines_alone(cli, tmp_path):
    narrow, wide = generated(cli, tmp_path).values()
    assert all(narrow[field] == wide[field] for field in ("suppliers", "docks", "shipments"))
    assert all(a["deadline"] < b["deadline"] for a, b in zip(narrow["consumers"], wide["consumers"], strict=True))


def test_a_network_gives_the_same_instance_from_a_file_a_folder_or_a_pattern(cli, tmp_path):
    (folder := tmp_path / "net #1").mkdir()
    write_network(folder / "a.vrp", 12)
    write_network(folder / "b.vrp", 9)
    whole = generated(cli, tmp_path / "whole", f"places={folder}", "deadlines=wide")
    assert list(whole) == ["a-wide-s0", "b-wide-s0"]
    for places in ("b.vrp", "b*"):
        part = generated(cli, tmp_path / "part", f"places={folder / places}", "deadlines=wide")
        assert part == {"b-wide-s0": whole["b-wide-s0"]}


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("deadlines=tight", "should be 'narrow' or 'wide'"),
        ("nodes=3", "nodes: should be greater"),
        ("largest_box=21", "does not fit capacity=20"),
        ("places={}/tiny.vrp", "has 3 places"),
        ("places={}/*.tsp", "there is no VRPLIB or TSPLIB file"),
    ],
)
def test_bad_options(cli, tmp_path, option, message):
    write_network(tmp_path / "tiny.vrp", 3)
    done = cli("generate", "cross_dock", option.format(tmp_path), f"out={tmp_path / 'out'}")
    assert (done.code, message in done.err) == (2, True), done.err
