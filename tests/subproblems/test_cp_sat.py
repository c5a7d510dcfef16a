import itertools
import threading

import pytest
from ortools.sat.python import cp_model

from decomp import Deadline
from subproblems.cp_sat import solve_cp_sat


def ruler(marks):
    """A shortest Golomb ruler, which takes ages to prove for 14 marks."""
    model = cp_model.CpModel()
    at = [model.new_int_var(0, marks**3, "") for _ in range(marks)]
    for first, second in itertools.pairwise(at):
        model.add(first < second)
    gaps = {pair: model.new_int_var(0, marks**3, "") for pair in itertools.combinations(range(marks), 2)}
    for (first, second), gap in gaps.items():
        model.add(gap == at[second] - at[first])
    model.add_all_different(list(gaps.values()))
    model.minimize(at[-1])
    return model, at[-1]


def test_solutions_and_bounds_are_passed_on():
    (model, length), lengths, bounds = ruler(5), [], []
    status, solver = solve_cp_sat(
        model, Deadline(), on_solution=lambda found: lengths.append(found.value(length)), on_bound=bounds.append
    )
    assert (status, solver.value(length), lengths[-1]) == ("optimal", 11, 11)
    assert 0 < max(bounds) <= 11
    model.add(length <= 10)
    assert solve_cp_sat(model, Deadline())[0] == "infeasible"


def test_a_stopped_deadline_ends_the_search():
    threading.Timer(0.1, (deadline := Deadline()).stop).start()
    assert solve_cp_sat(ruler(14)[0], deadline)[0] in ("feasible", "unknown")


def test_an_exception_in_a_callback_arrives():
    with pytest.raises(ZeroDivisionError):
        solve_cp_sat(ruler(14)[0], Deadline(), on_bound=lambda bound: 1 / 0)
