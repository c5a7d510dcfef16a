import json
from types import SimpleNamespace

import pytest

NAMES = ["</script><img src=x onerror=document.title='broken'>", "=cmd()", "00123", "$x$ \x1b[2J _x0041_"]


def truck(name, length, front, rear, **more):
    axles = {"front_axle": {"position": 0, "max_load": front}, "rear_axle": {"position": 2000, "max_load": rear}}
    return {"name": name, "length": length, "width": 2450, "max_weight": 9000, "empty_weight": 3000, **axles, **more}


def pallets(customer, *places):
    return [{"customer": customer, "pallet": n, "row": row, "column": column} for n, row, column in places]


@pytest.fixture
def day(tmp_path):
    """Two truck types, windows, and a split. Truck 1 overloads its front axle after its first stop."""
    first, second, third, fourth = NAMES
    instance = {
        "problem": "pallet_routing",
        "name": "<b>Monday</b>",
        "pallet": {"length": 1200, "width": 800},
        "speed": 60,
        "depot": {"x": 0, "y": 0, "window": [300, 1700]},
        "customers": [
            {"id": first, "x": 30, "y": 0, "pallets": [500, 500], "window": [420, 600], "service": 20},
            {"id": second, "x": 30, "y": 40, "pallets": [1000, 1000, 900, 900], "window": [540, 600], "service": 10},
            {"id": third, "x": 0, "y": -10, "pallets": [400, 400, 300, 300]},
            {"id": fourth, "x": 0, "y": -20, "pallets": [200, 200], "window": [1500, 1560]},
        ],
        "fleet": [
            truck("Route 66", 4000, 600, 5000, fixed_cost=100, distance_cost=2),
            truck("=van", 2400, 2000, 2000, count=2),
        ],
    }
    heavy = pallets(first, (0, 0, 3), (1, 1, 3)) + pallets(second, (0, 0, 1), (1, 1, 1), (2, 0, 2), (3, 1, 2))
    late = pallets(third, (2, 0, 1), (3, 1, 1)) + pallets(fourth, (0, 0, 0), (1, 1, 0))
    routes = [
        {"truck": "Route 66", "stops": [first, second], "pallets": heavy, "times": [450, 540]},
        {"truck": "=van", "stops": [third], "pallets": pallets(third, (0, 0, 0), (1, 1, 0))},
        {"truck": "=van", "stops": [third, fourth], "pallets": late},
    ]
    files = tmp_path / "day.json", tmp_path / "plan.json"
    files[0].write_text(json.dumps(instance))
    files[1].write_text(json.dumps({"plan": {"routes": routes}}))
    return SimpleNamespace(files=files, routes=routes, names=NAMES, cost=400)


@pytest.fixture
def exported(cli, tmp_path):
    def run(suffix, *words):
        done = cli("export", *words, f"out={tmp_path / 'export'}.{suffix}")
        assert done.code == 0, done.err
        return tmp_path / f"export.{suffix}"

    return run


@pytest.fixture
def stores(tmp_path):
    """Writes an order sheet on the globe, with a pallet for each store, and a plan with so many stops on each truck."""

    def write(count, stops):
        rows = [f"{n:05},Store {n},{52 + n * 0.618 % 1:.4f},{13 + n / count:.4f},100,P-{n}" for n in range(count)]
        head = "customer id,customer name,latitude,longitude,weight,pallet id\nD,depot,52.5,13.4,,\n"
        files = tmp_path / "stores.csv", tmp_path / "stores.json"
        files[0].write_text(head + "\n".join(rows))
        tours = [[f"{n:05}" for n in range(start, min(start + stops, count))] for start in range(0, count, stops)]
        routes = [
            {"stops": own, "pallets": [pallets(s, (0, at % 2, at // 2))[0] for at, s in enumerate(reversed(own))]}
            for own in tours
        ]
        files[1].write_text(json.dumps({"plan": {"routes": routes}}))
        return files

    return write
