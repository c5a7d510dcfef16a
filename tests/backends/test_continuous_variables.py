"""Whole data on continuous variables, and lazy rows that make the optimum fractional: against enumeration."""

import itertools
import math
import random

import pytest
from scipy.optimize import linprog

import decomp

REAL, WHOLE = 3, 2


def instance(seed):
    """Costs, and rows as coefficients and a lower limit: those of the model, and the lazy ones."""
    draw = random.Random(seed)
    costs = [draw.choice([0, 1, 2, 3, 5]) * draw.choice([1, 1, 10]) for _ in range(REAL + WHOLE)]
    cover = ([1] * REAL + [draw.randint(0, 2), 0], draw.randint(1, 4))
    rows = [cover, ([-1, 0, 0, 0, draw.choice([1, 3])], -draw.randint(0, 1))][: draw.randint(1, 2)]
    if draw.random() < 0.4:
        rows.append(([-value for value in cover[0]], -cover[1]))
    lazy = []
    for place in draw.sample(range(REAL), draw.randint(1, 2)):
        left = [int(place == other) for other in range(REAL)] + [draw.choice([0, 0, 0.5, -0.5]), 0]
        lazy.append((left, draw.randint(0, 1) + draw.choice([0.25, 0.3, 0.5, 0.9])))
    return costs, rows, lazy


def enumerated(costs, rows):
    best = math.inf
    for choice in itertools.product((0, 1), repeat=WHOLE):
        bounds = [(0, 20)] * REAL + [(value, value) for value in choice]
        lp = linprog(costs, [[-a for a in left] for left, _ in rows], [-least for _, least in rows], bounds=bounds)
        best = min(best, lp.fun if lp.success else math.inf)
    return best


def built(costs, rows, lazy, sign):
    model = decomp.Model(maximize=sign < 0)
    variables = [model.continuous(upper=20, cost=sign * cost) for cost in costs[:REAL]]
    variables += [model.binary(cost=sign * cost) for cost in costs[REAL:]]

    def row(left, least):
        return decomp.total(a * var for a, var in zip(left, variables, strict=True)) >= least

    for data in rows:
        model.add(row(*data))
    model.lazy(lambda point: [row(*data) for data in lazy])
    return model


@pytest.mark.parametrize("near", [False, True], ids=["alone", "beside a plan that is almost as good"])
def test_the_optimum_is_that_of_enumeration(solver, search, near):
    """A good plan makes a solver tighten bounds by reduced costs, which is where it would round them."""
    optima = []
    for seed in range(60):
        costs, rows, lazy = instance(seed)
        best, sign = enumerated(costs, rows + lazy), 1 if seed % 3 else -1
        model = built(costs, rows, lazy, sign)

        def method(run, model=model, best=best):
            if near and best < math.inf:
                run.offer("given")
            run.search(model)

        def verify(plan, model=model, given=sign * (best + 0.02)):
            return given if plan == "given" else plan.point[model.objective]

        result = decomp.solve(method, verify=verify, maximize=sign < 0, solver=solver, search=search, workers=1)
        expected = ("infeasible", None) if best == math.inf else ("optimal", pytest.approx(sign * best, abs=1e-4))
        assert (result.status, result.objective) == expected, seed
        optima.append(best)
    assert math.inf in optima
    assert sum(best % 1 > 0.01 for best in optima if best < math.inf) > 20


def test_a_minimum_that_only_a_lazy_rule_knows(solver, search):
    model = decomp.Model()
    rail, road = model.continuous(upper=20, cost=3), model.continuous(upper=20, cost=2)
    model.add(rail + road >= 2)
    model.lazy(lambda point: rail >= 1.5)
    result = decomp.solve(model, solver=solver, search=search, workers=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(5.5))


def test_whole_values_stay_exact(solver):
    model = decomp.Model()
    amounts = [model.continuous(cost=1) for _ in range(3)]
    model.lazy(lambda point: [amounts[0] >= 87, amounts[1] >= 3 * amounts[0]])
    assert list(decomp.solve(model, solver=solver).plan.point.values) == [87, 261, 0]
