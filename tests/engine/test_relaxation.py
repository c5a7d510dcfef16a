"""An LP that changes between solves, and its proofs of infeasibility."""

import itertools
import math
import random

import pytest

import decomp
from decomp import Verdict, total


def outcome(lp):
    try:
        return (solution := lp.solve()) and solution.objective
    except ValueError:
        return "unbounded"


def assert_proves(ray, model):
    """The weighted rows ask for more than any point within the bounds gives."""
    for row, dual in ray.duals.items():
        assert {">=": dual >= 0, "<=": dual <= 0, "==": True}[row.sense]
    left = total(dual * decomp.Expr(row.terms) for row, dual in ray.duals.items()).terms
    most = sum(value * (var.upper if value > 0 else var.lower) for var, value in left.items() if abs(value) > 1e-9)
    assert sum(dual * row.rhs for row, dual in ray.duals.items()) - most == pytest.approx(ray.infeasibility)
    assert ray.infeasibility > 1e-6
    assert ray.reduced_costs == pytest.approx({var: -left.get(var, 0) for var in model.variables}, abs=1e-9)


def test_a_changed_lp_equals_a_new_one_and_each_ray_is_a_proof(solver):
    kinds = set()
    for seed in range(40):
        draw, model = random.Random(seed), decomp.Model(maximize=seed % 2 == 1)
        variables = [model.continuous(cost=draw.randint(-3, 3)) for _ in range(draw.randint(1, 4))]
        for sense in draw.choices(["<=", ">=", "<=", ">=", "=="], k=draw.randint(1, 4)):
            model.add(decomp.Row(total(draw.randint(-2, 3) * var for var in variables), sense, draw.randint(-9, 9)))
        lp = decomp.Relaxation(model, solver)
        for _ in range(10):
            kinds.add(type(expected := outcome(decomp.Relaxation(model, "scip"))))
            assert outcome(lp) == pytest.approx(expected), seed
            if expected is None:
                assert_proves(lp.farkas_ray(), model)
            var, row, change = draw.choice(variables), draw.choice(model.rows), draw.randrange(9)
            if change < 3:
                row.rhs = draw.randint(-9, 9)
            elif change < 6:
                var.lower, var.upper = draw.choice([0, -math.inf, -3, 2]), draw.choice([math.inf, 7, 2])
            elif change == 6:
                row.sense, model.maximize = draw.choice(["<=", ">="]), not model.maximize
            else:
                model.objective = total(draw.randint(-3, 3) * other for other in variables if other is not var)
    assert len(kinds) == 3


def test_changes_mix_with_cuts_drops_and_columns(solver):
    model = decomp.Model()
    x = model.continuous(cost=2)
    first, second = model.add(x >= 1), model.add(x >= 2)
    lp = decomp.Relaxation(model, solver)
    lp.cut([cut := x >= 3])
    assert lp.solve().objective == 6
    second.rhs = 5
    lp.drop([first])
    assert lp.solve().duals == {second: 2, cut: 0}
    cut.rhs = 4
    y = model.continuous(cost=1, column={second: 1})
    assert lp.solve().objective == 9
    model.objective += 2 * y
    assert lp.solve().objective == 10


def test_where_there_is_no_ray_and_numbers_that_are_refused(solver):
    model = decomp.Model()
    x = model.continuous(cost=1, name="x")
    row = model.add(x >= 1)
    lp = decomp.Relaxation(model, solver)
    lp.solve()
    with pytest.raises(ValueError, match="only right after"):
        lp.farkas_ray()
    x.upper = -1
    assert lp.solve() is None
    with pytest.raises(ValueError, match="lower bound of x is above"):
        lp.farkas_ray()
    x.upper = math.inf
    assert lp.solve().objective == 1
    row.rhs = math.nan
    with pytest.raises(ValueError, match="not finite"):
        lp.solve()
    row.rhs, x.lower = 1, math.nan
    with pytest.raises(ValueError, match="x has bounds nan"):
        lp.solve()


@pytest.mark.parametrize("seed", range(3))
def test_rays_give_the_feasibility_cuts_of_classical_benders(solver, seed):
    """The master opens sites, which sets right sides. Each lane has an upper bound, which the cut must allow for."""
    draw = random.Random(seed).randint
    sites, customers = range(4), range(3)
    capacity, opening = [draw(6, 14) for _ in sites], [draw(5, 20) for _ in sites]
    flows = decomp.Model()
    send = {(s, c): flows.continuous(upper=draw(2, 6)) for s in sites for c in customers}
    limits = [flows.add(total(send[s, c] for c in customers) <= 0) for s in sites]
    for c in customers:
        flows.add(total(send[s, c] for s in sites) == draw(4, 7))
    lp = decomp.Relaxation(flows, solver)

    def check(opened, deadline):
        for s in sites:
            limits[s].rhs = capacity[s] * opened[s]
        return Verdict.feasible() if lp.solve(deadline) else Verdict.infeasible(certificate=lp.farkas_ray(deadline))

    def cut(opened, verdict, point):
        ray = verdict.certificate
        change = total(ray.duals[limits[s]] * capacity[s] * (is_open[s] - opened[s]) for s in sites)
        return ray.infeasibility + change <= 0

    model = decomp.Model()
    is_open = [model.binary(cost=cost) for cost in opening]
    model.on_incumbent(split=lambda point: [tuple(point[var] for var in is_open)], check=check, cut=cut)
    result = decomp.solve(model, solver=solver, workers=1)
    choices = itertools.product([0, 1], repeat=4)
    feasible = [decomp.Point(opened) for opened in choices if check(opened, None).kind == "feasible"]
    assert (result.status, result.objective) == ("optimal", min(point[model.objective] for point in feasible))
    assert model.cuts
    assert not any(point.violates(row) for point in feasible for row in model.cuts)
    assert list(result.plan.witnesses.values()) == [None]
