import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

import decomp

RANDOM = np.random.default_rng(0)
A, B = RANDOM.integers(-2, 3, (4, 3)), RANDOM.integers(-2, 3, (2, 5))


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y: A @ x,
        lambda x, y: A @ x[:, 0],
        lambda x, y: x @ B,
        lambda x, y: x[0] @ B,
        lambda x, y: A[0] @ x,
        lambda x, y: x @ B[:, 0],
        lambda x, y: [1, 0, 2] @ x[:, 1],
        lambda x, y: A @ (2 * x - 1) @ B,
        lambda x, y: np.zeros((2, 3)) @ x,
        lambda x, y: sparse.csr_array(A) @ x,
        lambda x, y: sparse.coo_matrix(A) @ x[:, 1],
        lambda x, y: sparse.csc_array(A > 0).dot(x[:, 1]),
        lambda x, y: x @ sparse.lil_array(B),
        lambda x, y: sparse.coo_array(([1, 2], ([0, 0], [1, 1])), shape=(2, 3)) @ x,
        lambda x, y: x.sum() + x.sum(axis=0) - x.sum((0, 1)),
        lambda x, y: x.sum(-1)[::-1] + x[:0].sum(),
        lambda x, y: (A[:3, :2] * x).T / 4,
        lambda x, y: 1 - x[[0, 2]] + -x[1],
        lambda x, y: x[A[:3, :2] > 0],
        lambda x, y: y - x + A[0, :2] * y,
        lambda x, y: (A[0] - y) + y / np.array([1, 2, 4]),
        lambda x, y: np.dot(A, x) + np.sum(x, axis=0),
        lambda x, y: np.concatenate([x.reshape(-1), np.diff(x[:, 0]), np.diag(x)]),
        lambda x, y: sum(x) + sum(x[0]),
    ],
)
def test_arrays_compute_as_numpys_do(formula):
    model = decomp.Model()
    x, y = model.integers((3, 2)), model.continuous()
    values = [3, -1, 4, 1, -5, 9, 2.5]
    expected = formula(np.reshape(values[:6], (3, 2)), values[6])
    found = decomp.Point(values)[formula(x, y)]
    assert np.shape(found) == np.shape(expected)
    assert found == pytest.approx(expected)


def test_a_model_in_matrix_form_is_solved(solver):
    model = decomp.Model(maximize=True)
    x = model.integers(3, upper=[4, 4, 1], name="x")
    model.objective = np.array([5, 4, 3]) @ x
    rows = model.add(sparse.csr_array([[2, 3, 1], [4, 1, 2]]) @ x <= np.array([5, 11]), "stock")
    assert [(row.name, repr(row)) for row in rows][1] == ("stock[1]", "4 x[0] + x[1] + 2 x[2] <= 11")
    assert decomp.solve(model, solver=solver)[x].tolist() == [2, 0, 1]


def test_comparisons_give_rows_from_either_side():
    model = decomp.Model()
    x, y = model.binaries(2, name="x"), model.binary(name="y")
    point = decomp.Point([1, 0, 1])
    sides = [np.ones(2) <= x, x >= y, y <= x, y == x, x == [1, 1], y <= np.array([1, 0])]
    assert [[point.violates(row) for row in rows] for rows in sides] == [[False, True]] * len(sides)


def test_a_sparse_product_takes_no_step_for_a_zero():
    x = decomp.Model().continuous_variables(30_000)
    assert (sparse.eye_array(30_000) @ x)[-1].terms == {x[-1]: 1}


def test_keys_give_a_dict_with_figures_by_key_or_in_order():
    model = decomp.Model()
    keys = [("a", 1), ("b", 2)]
    ship = model.continuous_variables(iter(keys), lower=-1, upper=[3, 4], cost={keys[1]: 7, keys[0]: 6}, name="ship")
    assert [(key, var.name, var.lower, var.upper) for key, var in ship.items()] == [
        (("a", 1), "ship[a,1]", -1, 3),
        (("b", 2), "ship[b,2]", -1, 4),
    ]
    assert repr(model.objective) == "6 ship[a,1] + 7 ship[b,2]"
    assert list(model.binaries(range(2))) == [0, 1]
    assert model.binaries([]) == {}
    assert model.integers(np.array([5]), upper=2, thresholds=True, priority=3)[5].thresholds


def test_figures_are_broadcast_to_a_shape():
    model = decomp.Model()
    x = model.binaries((2, 2), cost=[1, 2], name="x")
    model.integers(2, cost={0: 3, 1: 4})
    assert repr(model.objective) == "x[0,0] + 2 x[0,1] + x[1,0] + 2 x[1,1] + 3 x4 + 4 x5"
    assert (x.shape, len(x), model.binaries(0).shape) == ((2, 2), 2, (0,))


def test_collections_of_rows_are_added_whole_or_not_at_all():
    model = decomp.Model()
    x = model.binaries((2, 2))
    assert list(model.add({"a": x[0] <= 1}, "cap")) == ["a"]
    assert len(model.add(var >= 0 for var in x[1])) == 2
    with pytest.raises(TypeError, match="expected a row"):
        model.add([x[0, 0] <= 1, True])
    with pytest.raises(ValueError, match="another model"):
        model.add([x[0, 0] <= 1, decomp.Model().binary() <= 1])
    assert [row.name for row in model.rows] == ["cap[a,0]", "cap[a,1]", "", ""]


def test_a_lazy_rule_may_return_an_array_of_rows(solver):
    model = decomp.Model()
    x = model.integers((2, 2), upper=5, cost=1)
    model.lazy(lambda point: x >= [1, 2])
    assert decomp.solve(model, solver=solver).objective == 6


def test_indicator_rows_hold_at_their_value(solver):
    model = decomp.Model(maximize=True)
    x, opened = model.continuous_variables(2, upper=10, cost=1), model.binary(cost=-12)
    model.add_indicator(opened, x <= [1, 2], value=0, name="shut")
    model.add_indicator(opened, x[0] <= 6)
    assert [each.row.name for each in model.indicators] == ["shut[0]", "shut[1]", ""]
    assert decomp.solve(model, solver=solver).objective == pytest.approx(4)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda model, x: x @ x, "not linear"),
        (lambda model, x: x * x, "not linear"),
        (lambda model, x: np.ones((2, 2)) @ x, "shapes do not fit"),
        (lambda model, x: sparse.csr_matrix(A) * x, "write A @ x"),
        (lambda model, x: np.max(x), "no implementation"),
        (lambda model, x: A.dot(x) <= 1, "truth value"),
        (lambda model, x: 0 <= x <= 1, "truth value"),
        (lambda model, x: x <= np.nan, "not finite"),
        (lambda model, x: model.binaries("ab"), "shape or a collection"),
        (lambda model, x: model.binaries([1, 1]), "not all different"),
        (lambda model, x: model.binaries([1, 2], cost={1: 1}), "no entry for the key 2"),
        (lambda model, x: model.binaries([1, 2], cost=[1, 2, 3]), "one number for each key"),
        (lambda model, x: model.binaries(2, cost=[1, 2, 3]), "does not fit"),
        (lambda model, x: model.add_indicator(model.integer(), x <= 1), "needs a binary"),
        (lambda model, x: model.add_indicator(1 - x[0], x <= 1), "value=0"),
        (lambda model, x: model.add_indicator(x[0], x <= 1, 2), "0 or 1"),
        (lambda model, x: model.add_indicator(decomp.Model().binary(), x <= 1), "another model"),
    ],
)
def test_mistakes_are_named(mistake, message):
    model = decomp.Model()
    with pytest.raises((TypeError, ValueError), match=message):
        mistake(model, model.binaries(3))


def test_dicts_of_variables_need_no_heavy_library():
    program = "import decomp, sys; m = decomp.Model(); m.add([m[m.binaries([1], name='x')][1] <= m['x[1]']]); "
    program += "print({'numpy', 'scipy', 'pyomo', 'pulp', 'gurobipy', 'pyscipopt'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "set()\n"
