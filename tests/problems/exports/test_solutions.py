"""Solution files in CVRPLIB's form."""

import json
import random
import re

import pytest
import vrplib

import decomp

SQUARE = {"problem": "split_routing", "capacity": 10, "demands": [0, 6, 8, 6], "rounding": "none"}
SQUARE["places"] = [[0, 0], [1, 0], [1, 1], [0, 1]]
SPLIT = "Route #1: 1 2\nRoute #2: 2 3\n"


@pytest.fixture
def verified(cli, tmp_path):
    def run(text, *overrides, instance=tmp_path / "square.json"):
        (tmp_path / "square.json").write_text(json.dumps(SQUARE))
        (tmp_path / "given.sol").write_text(text)
        done = cli("verify", instance, tmp_path / "given.sol", *overrides)
        return done.code, done.out + done.err

    return run


def test_the_public_solutions_are_right_at_their_costs(data, cli):
    files = [*(data / "cvrp").glob("*.vrp"), *(data / "solomon").glob("*.txt")]
    assert len(files) > 50
    for file in sorted(files)[::4]:
        assert cli("verify", file, file.with_suffix(".sol")).code == 0, file.name


def test_a_split_gets_amounts_that_fit(verified, exported, tmp_path):
    assert verified(SPLIT)[0] == 0
    files = tmp_path / "square.json", tmp_path / "given.sol"
    assert exported("sol", *files).read_text() == SPLIT + "Cost 6.828427\n"
    result = decomp.load(files[0]).solve(start=files[1], method="savings", workers=1)
    assert [route.amounts for route in result.plan.routes] == [(6, 4), (4, 6)]


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        (SPLIT + "Cost 6.83", 0, "right"),
        (
            "By hand\r\n route 1 : 0, 1, 2, 0\r\nROUTE #2:\t2 3\r\nRoute #3:\r\nRoutes: 2\r\ncost: 6,8\r\nTime 3",
            0,
            "right",
        ),
        (SPLIT + "Cost 6.82", 1, "the result says 6.82, but the plan has 6.828"),
        (SPLIT + "Cost 7", 1, "the result says 7,"),
        ("Route #1: 1 2 3\nRoute #2: 2", 1, "capacity: the load is 13"),
        ("Route #1: 1 2\nRoute #2: 3", 1, "capacity: the load is 14"),
        ("Route #1: 1 2\nRoute #2: 2", 1, "3 is not visited"),
        (SPLIT + "Route #3: 4", 1, "unknown customer: 4"),
        (SPLIT + "Route #2: 1", 2, "line 3: Route #2 appears twice"),
        (SPLIT + "Route #3 1", 2, "line 3: expected a line such as"),
        ("Route #1: 1 2.5", 2, "line 1: expected whole numbers"),
        (SPLIT + "Cost 6,828", 2, "line 3: expected a cost"),
        (SPLIT + "Cost 1\nCost 2", 2, "line 4: the cost appears twice"),
        ("1 2\n2 3", 2, "expected lines such as"),
    ],
    ids=range(14),
)
def test_a_solution_is_right_wrong_or_unreadable(text, code, message, verified):
    outcome, said = verified(text)
    assert (outcome, message in said) == (code, True), said


def test_a_split_is_wrong_where_it_cannot_fit_or_is_forbidden(verified, tmp_path):
    (tight := tmp_path / "tight.json").write_text(json.dumps(SQUARE | {"capacity": 9}))
    assert "no division of the split demands fits" in verified(SPLIT, instance=tight)[1]
    for instance in (tight, tmp_path / "square.json"):
        assert "2 is served by 2 trucks" in verified(SPLIT, "rules.split_delivery=false", instance=instance)[1]


def test_a_pallet_plan_comes_back_whole_and_others_can_read_it(day, exported, cli, tmp_path):
    path = exported("sol", *day.files)
    solution = vrplib.read_solution(path)
    assert (solution["routes"], solution["cost"]) == ([[1, 2], [3], [3, 4]], day.cost)
    assert cli("verify", day.files[0], path).code == 0
    assert cli("export", day.files[0], path, f"out={tmp_path / 'again.sol'}").code == 0
    assert (tmp_path / "again.sol").read_text() == path.read_text()
    path.write_text(path.read_text().replace("Cost 400", "Cost 399"))
    done = cli("plot", day.files[0], path, f"out={tmp_path / 'plan.png'}")
    assert (done.code, "the result says 399" in done.err) == (0, True)


@pytest.mark.parametrize(
    ("old", "new", "code", "message"),
    [
        (r"Pallets.*", "", 2, "its loading cannot be checked"),
        (r"Truck #2.*", "", 2, "a truck type from 1 to 2"),
        (r"Truck #2", "Truck #7", 2, "there is no Route #7"),
        (r"1,0,0,3", "1,0,0", 2, "four numbers"),
        (r"Truck #1: 1", "Truck #1: 2", 1, "is not on the floor"),
        (r"Route #1: 1 2", "Route #1: 2 1", 1, "unloading order"),
        (r"Route #1: 1 2", "Route #1: 1 0 2", 1, "unknown customer: 0"),
    ],
    ids=range(7),
)
def test_pallet_routes_are_never_right_without_a_right_loading(old, new, code, message, day, exported, verified):
    outcome, said = verified(re.sub(old, new, exported("sol", *day.files).read_text()), instance=day.files[0])
    assert (outcome, message in said) == (code, True), said


def test_damage_is_never_a_crash(day, exported, tmp_path):
    tokens, draw = re.findall(r"\w+|\W", exported("sol", *day.files).read_text()), random.Random(0)
    case, path = decomp.load(day.files[0]), tmp_path / "damaged.sol"
    for _ in range(300):
        damaged = list(tokens)
        damaged[draw.randrange(len(tokens))] = draw.choice(
            ["", "0", "-1", "7", "9" * 40, "1e400", "nan", "²", "\n", ":"]
        )
        path.write_text("".join(damaged), encoding="utf-8")
        try:
            assert case.verify(path) == day.cost
        except (decomp.InputError, decomp.InvalidPlan):
            continue
