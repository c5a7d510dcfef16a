import json

import decomp
from decomp.problems.pallet_routing.generator import PALLETS, WEIGHTS
from decomp.problems.timing import broken_time_rules


def test_the_benchmark_follows_the_papers_recipe(cli, tmp_path):
    assert cli("generate", "pallet_routing", f"out={tmp_path}").code == 0
    instances = {path.stem: json.loads(path.read_text()) for path in tmp_path.iterdir()}
    assert len({json.dumps(instance["customers"]) for instance in instances.values()}) == 480
    for name, instance in instances.items():
        size, kind, customers, demand, number = name.split("-")
        counts = [len(customer["pallets"]) for customer in instance["customers"]]
        weights = [weight for customer in instance["customers"] for weight in customer["pallets"]]
        assert (len(counts), sum(counts)) == (int(customers[1:]), PALLETS[size][kind])
        assert WEIGHTS[kind][0] <= min(weights) <= max(weights) <= WEIGHTS[kind][1]
        mean = sum(counts) / len(counts)
        assert (
            max(counts) - min(counts) <= 1
            if demand == "uniform"
            else mean / 3 <= min(counts) <= max(counts) <= 5 * mean / 3
        )
        larger = instances[f"{size}-{kind}-c15-{demand}-{number}"]["customers"]
        assert [(c["x"], c["y"]) for c in instance["customers"]] == [(c["x"], c["y"]) for c in larger[: len(counts)]]


def test_a_part_equals_that_part_of_the_whole_and_nothing_is_overwritten(cli, tmp_path):
    assert cli("generate", "pallet_routing", "sets=[A,B]", "count=2", f"out={tmp_path}").code == 0
    assert cli("generate", "pallet_routing", "sets=B", "classes=P2", "count=1", f"out={tmp_path}").code == 0
    other = cli("generate", "pallet_routing", "sets=B", "seed=1", f"out={tmp_path}")
    assert (other.code, "exists with other content" in other.err) == (2, True)


def test_places_come_from_a_tsplib_file(cli, tmp_path):
    places = tmp_path / "three #1.tsp"
    places.write_text("NAME: three\nDIMENSION: 3\nNODE_COORD_SECTION\n1 5 6\n2 7 8\n3 9 1.5\nEOF\n")
    options = ["generate", "pallet_routing", f"places={places}", "pallets=7", "count=1", f"out={tmp_path / 'out'}"]
    assert "too few" in cli(*options).err
    assert cli(*options, "customers=3").code == 0
    instance = json.loads((tmp_path / "out" / "N7-P1-c3-uniform-s1.json").read_text())
    assert {(c["x"], c["y"]) for c in instance["customers"]} == {(5, 6), (7, 8), (9, 1.5)}


def test_windows_and_a_fleet_are_added_to_the_same_orders(cli, tmp_path):
    design = ("generate", "pallet_routing", "pallets=100", "classes=P2", "customers=25", "count=2", f"out={tmp_path}")
    assert cli(*design).code == cli(*design, "windows=true", "mixed_fleet=true").code == 0
    paths = list(tmp_path.glob("*-windows-fleet.json"))
    assert len(paths) == 4
    for path in paths:
        day, plain = decomp.load(path).instance, decomp.load(str(path).replace("-windows-fleet", "")).instance
        assert (day.customers, day.places) == (plain.customers, plain.places)
        assert [(kind.name, kind.count) for kind in day.fleet] == [("trailer", None), ("rigid", 3)]
        assert day.timing.durations[0].max() <= 181
        assert not [fault for node in range(1, 26) for fault in broken_time_rules(day.timing, [node], None, "x" * 26)]


def test_the_generator_takes_a_speed_and_a_fleet_file(cli, tmp_path):
    (tmp_path / "fleet.csv").write_text("preset,count\nrigid,9\n")
    design = ("generate", "pallet_routing", "sets=A", "classes=P2", "windows=true", f"out={tmp_path / 'days'}")
    assert "no truck can serve" in cli(*design, "speed=10").err
    assert cli(*design, "speed=500", f"fleet={tmp_path / 'fleet.csv'}").code == 0
    day = json.loads(next((tmp_path / "days").iterdir()).read_text())
    assert (day["speed"], day["fleet"][0]["count"]) == (500, 9)
