"""The readers of MPS and LP files."""

import gzip
import random
import re
from math import inf

import numpy as np
import pyscipopt
import pytest

from decomp import InputError
from decomp.files.model_files import read_model
from decomp.files.source import Source
from tests.damage import damaged

MPS = """* a comment
NAME          ALL
OBJSENSE
    MAX
ROWS
 N  gain
 L  most
 G  least
 E  up
 E  down
 L  maybe
COLUMNS
    M         'MARKER'                 'INTORG'
    on        gain                -2   most                 1
    n         gain                 1   least                1
    M         'MARKER'                 'INTEND'
    x         gain           1.5D+00   up                   1
    x         maybe                2
    y         down                -1   most               .25
RHS
    RHS       gain                -7   most                 9
    RHS       least                1   up                   2
    RHS       down                 3   maybe                5
RANGES
    RNG       most                -4   least                5
    RNG       up                   1   down                -1
BOUNDS
 BV BND       on
 LI BND       n                   -3
 UI BND       n                    8
 FR BND       x
 MI BND       y
 UP BND       y                    4
INDICATORS
 IF maybe     on                   0
ENDATA
"""
LP = """\\ a comment
Maximize
 gain: -2 on + n + 1.5x
   + 0 y + 7
Subject To
 most: 5 <= on + .25 y <= 9
 least: 6 >= n >= 1
 up: 2 <= 2 x - x <= 3
 down: 2 <= -y <= 3
 maybe: on = 0 -> 2e0 x =< 5
Bounds
 -3 <= n <= 8
 x free
 -inf <= y <= 4
Binaries
 on
Generals
 n
End
"""
EXPECTED = {
    "names": ["on", "n", "x", "y"],
    "costs": [-2, 1, 1.5, 0],
    "lower": [0, -3, -inf, -inf],
    "upper": [1, 8, inf, 4],
    "integral": [True, True, False, False],
    "matrix": [[1, 0, 0, 0.25], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, -1], [0, 0, 2, 0]],
    "row_names": ["most", "least", "up", "down", "maybe"],
    "row_lower": [5, 1, 2, 2, -inf],
    "row_upper": [9, 6, 3, 3, 5],
    "constant": 7,
    "maximize": True,
    "conditions": {4: (0, 0)},
}


def plain(form):
    parts = vars(form) | {"matrix": form.matrix.toarray()}
    return {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in parts.items()}


@pytest.fixture
def read(tmp_path):
    def run(content, name="model"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        form = plain(read_model(source := Source(tmp_path / name)))
        run.notes = "\n".join(source.notes)
        return form

    return run


@pytest.mark.parametrize(
    "text",
    [
        MPS,
        re.sub(" +", "\t", MPS),
        re.sub("(?m)^ +(?!RHS)", "", MPS),
        MPS.replace("OBJSENSE\n   ", "OBJSENSE").replace("maybe                2", "maybe 2 $ a remark"),
        re.sub("    (RHS|RNG)   |BND", lambda name: " " * len(name[0]), MPS),
        MPS.replace(" L  maybe", "LAZYCONS\n L  maybe").replace("ENDATA", "QUADOBJ\nENDATA"),
        LP,
        LP.replace("Subject To\n", "s.t. ").replace("Maximize\n", "MAX").replace("End", "semi\nend"),
        LP.replace(" + ", "\n+ ").replace(" <= 9", "\n<= 9").replace(":", " :\n"),
        re.sub("(?m)^", "  ", LP),
    ],
    ids=range(10),
)
def test_every_part_of_a_model_is_read(text, read):
    assert (read(text), read.notes) == (EXPECTED, "")


def test_names_in_the_fixed_format_may_hold_blanks(read):
    form = read(MPS.replace("least", "le st").replace(" y  ", " y 2").replace(" y\n", " y 2\n"))
    assert form == EXPECTED | {"names": ["on", "n", "x", "y 2"], "row_names": ["most", "le st", "up", "down", "maybe"]}


def test_a_compressed_file_is_read_and_a_damaged_one_refused(read):
    packed = gzip.compress(MPS.encode())
    assert read(packed, "a.mps.gz") == EXPECTED
    with pytest.raises(InputError, match="gzip file is damaged"):
        read(packed[:-20], "a.mps.gz")


def test_a_model_may_have_more_lines_than_other_files(read):
    assert read(MPS.replace("ENDATA", "\n" * 260_000 + "ENDATA"), "a.mps") == EXPECTED


@pytest.mark.parametrize(
    ("text", "old", "new", "changed", "note"),
    [
        (MPS, ".I BND +n.*", "", {"lower": [0, 0, -inf, -inf], "upper": [1, 1, inf, 4]}, "are binary"),
        (MPS, " MI BND.*\n.*", " UP BND y -4", {"upper": [1, 8, inf, -4]}, "negative upper"),
        (MPS, " FR BND", " UP BND n 7\n FR BND", {"upper": [1, 7, inf, 4]}, "given twice"),
        (MPS, " BV BND", " LO BND on 1\n UP BND on 5\n BV BND", {"lower": [1, -3, -inf, -inf]}, "stays between"),
        (MPS, " L  most", " N  other\n L  most", {}, "are left out: 'other'"),
        (MPS, "(?s).*MAX", "*SENSE:Maximize\nNAME", {}, "PuLP"),
        (MPS, "ENDATA", "ENDATA\nthe end", {}, "follows ENDATA"),
        (LP, "Bounds", "User Cuts\n c: x <= 1\nBounds", {}, "user cuts"),
        (LP, "2 x - x", "3 x - x + x-x - x", {}, "'x-x' is read as a difference"),
        (LP, "2 <= -y <= 3", "3 <= 1 - y <= 4", {}, "a constant among a row's terms counts.*'down'"),
    ],
    ids=range(10),
)  # fmt: skip
def test_where_solvers_differ_a_note_says_what_holds(text, old, new, changed, note, read):
    assert read(re.sub(old, new, text)) == EXPECTED | changed
    assert re.search(note, read.notes)


def test_a_misspelt_integer_variable_gets_a_note(read):
    assert read(LP.replace("Generals\n n", "Generals\n m"))["integral"] == [True, False, False, False, True]
    assert "perhaps misspelt: 'm'" in read.notes


def test_a_variable_may_be_named_like_a_section(read):
    assert read(re.sub(r"\bon\b", "bin", LP)) == EXPECTED | {"names": ["bin", "n", "x", "y"]}
    with pytest.raises(InputError, match="'bin' is a variable, and also a section's header"):
        read(re.sub(r"\bon\b", "bin", LP.replace("\n on", "\non")))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MPS, "x         maybe", "x         mabye", "line 18: unknown row 'mabye': did you mean 'maybe'"),
        (MPS, "x         maybe", "x         up   ", "line 18: the column 'x' has a second value in the row 'up'"),
        (MPS, "    y         down", "    n         down", "line 19: the column 'n' comes a second time"),
        (MPS, ".25", ",25", "line 19: expected a number, not ',25'"),
        (MPS, ".25", "nan", "line 19: expected a number"),
        (MPS, ".25", "1e30", "line 19: '1e30' is too large"),
        (MPS, "RHS       least", "RHS2      least", "line 22: RHS has a second vector"),
        (MPS, "RHS       least", "RHS       most ", "line 22: the row 'most' has a second value"),
        (MPS, "least                1   up", "least             1e30   up", "line 22: 'least' would have to be"),
        (MPS, " FR BND       x", " FR BND       z", "line 31: unknown column 'z'"),
        (MPS, " FR BND       x", " SC BND       x 3", "line 31: semi-continuous"),
        (MPS, " G  least", " G  most", "line 8: there is already a row"),
        (MPS, "BOUNDS", "BONUDS", "line 27: unknown section 'BONUDS'"),
        (MPS, "'INTEND'", "'INTORG'", "line 16: expected the marker 'INTEND'"),
        (MPS, "ENDATA", "", "line 35: the file ends without ENDATA"),
        (MPS, "BOUNDS", "ENDATA\nBOUNDS", "line 28: BOUNDS comes after ENDATA"),
        (MPS, "ENDATA", "QUADOBJ\n x x 2\nENDATA", "line 37: quadratic terms are not supported"),
        (MPS, "ENDATA", "QCMATRIX most\n x x 2\nENDATA", "line 37: quadratic constraints"),
        (MPS, "ENDATA", "SOS\n S1 s\nENDATA", "line 37: special ordered sets"),
        (MPS, "IF maybe     on", "IF maybe     n ", "row 'maybe': its indicator 'n' is not binary"),
        (MPS, "    MAX", "    MOST", "line 4: OBJSENSE is MIN or MAX"),
        (LP, "+ 7", "+ [ x ^ 2 ] / 2", "line 4: quadratic terms"),
        (LP, "+ .25 y", "+ .25 * y", r"line 6: a product has no \*"),
        (LP, "+ .25 y", "+ 0,25 y", "line 6: ',25' is no name"),
        (LP, "+ .25 y", ".25 y", "line 6: expected"),
        (LP, "=< 5", "=< y", "line 10: expected a number .variables belong on the left"),
        (LP, "=< 5", "=< 5 - y\n - n <= 2", "line 10: expected the line's end"),
        (LP, "6 >= n", "6 <= n", "line 7: two limits must point the same way"),
        (LP, "Subject To", "Subjct To", "line 5: expected .* or Subject To"),
        (LP, "Generals", "Generls", "line 17: unknown section 'Generls'"),
        (LP, "End", "", "line 18: the file ends without End"),
        (LP, "Generals", "End\nGenerals", "line 17: the file goes on after End"),
        (LP, "End", "Semi-Continuous\n y\nEnd", "line 20: semi-continuous"),
        (LP, "End", "SOS\n s: S1 :: x:1 y:2\nEnd", "line 20: special ordered sets"),
        (LP, "End", "General Constraints\n g: y = MAX ( x , n )\nEnd", "line 20: general constraints"),
        (LP, "Maximize", "Maximize multi-objectives", "line 2: several objectives"),
        (LP, "Maximize\n gain:", "max:", "line 2: this looks like lp_solve"),
    ],
    ids=range(37),
)  # fmt: skip
def test_a_fault_is_named_with_its_place(text, old, new, message, read):
    with pytest.raises(InputError, match=f"model: {message}"):
        read(text.replace(old, new))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_gurobis_files_keep_their_names(suffix, tmp_path):
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
        x, y = model.addVar(-3, 7, 2, name="x[-1,a]"), model.addVar(obj=-1, vtype="I", name="New-York")
        model.addConstr(y - 2 * x <= -1, "cap[a-b]")
        model.write(str(path := tmp_path / f"a.{suffix}"))
    form = plain(read_model(Source(path)))
    read = [form[key] for key in ("names", "row_names", "matrix", "row_upper", "lower", "upper")]
    assert read == [["x[-1,a]", "New-York"], ["cap[a-b]"], [[-2, 1]], [-1], [-3, 0], [7, inf]]


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_random_models_come_back_from_scips_files(suffix, tmp_path):
    draw, path = random.Random(0), tmp_path / f"a.{suffix}"
    for _ in range(10):
        (model := pyscipopt.Model()).hideOutput()
        columns = {
            f"x{n}": (draw.choice([-inf, -2, 0, 1]), draw.choice([inf, 3, 9]), draw.randint(1, 5), draw.random() < 0.5)
            for n in range(5)
        }
        x = [model.addVar(name, "CI"[whole], low, high, cost) for name, (low, high, cost, whole) in columns.items()]
        matrix = [[draw.choice([-3, 0.5, 2]) for _ in x] for _ in range(3)]
        sums = [pyscipopt.quicksum(a * var for a, var in zip(row, x, strict=True)) for row in matrix]
        model.addConss([sums[0] <= 4, sums[1] >= -1, sums[2] == 2])
        model.writeProblem(str(path), verbose=False)
        form = read_model(Source(path))
        order = [form.names.index(name) for name in columns]
        assert [(form.lower[n], form.upper[n], form.costs[n], form.integral[n]) for n in order] == [*columns.values()]
        assert form.matrix.toarray()[:, order].tolist() == matrix
        assert (form.row_lower.tolist(), form.row_upper.tolist()) == ([-inf, -1, 2], [4, inf, 2])


@pytest.mark.parametrize("text", [MPS, LP], ids=["mps", "lp"])
def test_damage_gives_a_sound_model_or_a_message(text, read, rounds=200):
    draw, refused = random.Random(rounds), 0
    for _ in range(rounds):
        try:
            form = read(damaged(text, draw))
        except InputError as error:
            refused += 1
            assert "model: " in str(error)
        else:
            assert np.isfinite([*form["costs"], *np.ravel(form["matrix"]), form["constant"]]).all()
            assert all(low < inf for low in form["lower"] + form["row_lower"])
            assert all(high > -inf for high in form["upper"] + form["row_upper"])
    assert rounds / 2 < refused < rounds
