import itertools
from typing import NamedTuple

import pytest

import decomp
from decomp import Verdict
from tests.toys import BUSY, Assignment, Tour


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("shrink", [None, "jobs"])
def test_feasibility_cuts(solver, search, symmetric, shrink):
    statuses = set()
    for seed in range(10):
        toy = Assignment(seed, machines=2 + seed % 2, symmetric=symmetric)
        result = decomp.solve(toy.model(shrink=shrink), solver=solver, search=search, workers=1)
        best, _ = toy.best()
        assert (result.status, result.objective, result.bound) == ("optimal" if best else "infeasible", best, best)
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("symmetric", [False, True])
def test_optimality_cuts(solver, search, symmetric):
    for seed in range(6):
        toy = Assignment(seed, jobs=5, machines=2, symmetric=symmetric)
        result = decomp.solve(toy.late_model(), solver=solver, search=search, workers=2)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(toy.best(penalty=1.5)[0])


def test_a_no_good_on_the_whole_point(solver, search):
    toy = Assignment(BUSY, jobs=4)
    model = toy.master()
    model.on_incumbent(split=toy.split, check=toy.checkers(), cut=decomp.no_good(toy.put))
    assert decomp.solve(model, solver=solver, search=search).objective == toy.best()[0]


def test_tasks_that_share_a_makespan_with_discounts(solver, search):
    toy = Assignment(3, machines=2)
    model = toy.master()
    makespan = model.continuous(cost=4)
    lengths = {var: toy.length[job] for (job, _), var in toy.put.items()}

    def length(load, deadline):
        busy = sum(toy.length[job] for job in load.jobs)
        return Verdict.costs(busy, bound=busy)

    cut = decomp.optimality_cut(lambda load: makespan, toy.variables, discount=lambda load, var: lengths[var])
    model.on_incumbent(split=toy.split, check=length, cut=cut)
    best = min(
        sum(toy.cost[job][m] for job, m in enumerate(choice))
        + 4 * max(sum(toy.length[job] for job in toy.jobs if choice[job] == m) for m in toy.machines)
        for choice in itertools.product(toy.machines, repeat=6)
    )
    result = decomp.solve(model, solver=solver, search=search)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("fractional", [False, True])
def test_lazy_rows_and_cuts_at_fractional_points(solver, search, fractional):
    for seed in range(3):
        toy = Tour(seed)
        model = toy.model()
        if fractional:
            model.on_fractional(toy.subtours)
        result = decomp.solve(model, solver=solver, search=search, workers=1)
        assert (result.status, result.objective) == ("optimal", pytest.approx(toy.best()))
        assert result.stats.cuts


class Counts(NamedTuple):
    values: tuple[int, ...]


@pytest.mark.parametrize("monotone", [False, True])
def test_no_goods_on_counts_when_maximising(solver, search, monotone):
    def allowed(values):
        return sum(value**2 for value in values) <= 17 if monotone else (values[0] * 7 + sum(values)) % 5 == 3

    worth = (5, 3, 4)
    model = decomp.Model(maximize=True)
    counts = [model.integer(lower=1, upper=4, cost=value, thresholds=True) for value in worth]
    model.objective += 100
    model.on_incumbent(
        split=lambda point: [Counts(tuple(point[count] for count in counts))],
        check=lambda task, deadline: Verdict.feasible() if allowed(task.values) else Verdict.infeasible(),
        cut=decomp.no_good(counts, monotone=monotone),
    )
    points = filter(allowed, itertools.product(range(1, 5), repeat=3))
    best = 100 + max(sum(a * b for a, b in zip(worth, values, strict=True)) for values in points)
    result = decomp.solve(model, solver=solver, search=search)
    assert (result.status, result.objective, result.bound) == ("optimal", best, best)
    assert allowed([result[count] for count in counts])


def test_rounds_of_cuts_raise_the_lp_bound_and_stay_in_the_model(solver):
    toy = Tour(0)
    model = toy.model()
    plain = decomp.Relaxation(model, solver).solve().objective
    model.on_fractional(toy.subtours)
    result = decomp.solve(lambda run: run.relax(model), solver=solver)
    assert plain + 50 < result.bound <= toy.best() + 1e-6
    assert model.cuts


def test_a_bound_on_the_plans_outside_a_model_caps_the_proof(solver):
    toy = Tour(0)
    result = decomp.solve(lambda run: run.search(toy.model(), outside=100), solver=solver)
    assert (result.status, result.bound) == ("feasible", 100)
