"""An ordinary mistake in a model gets the right answer, an error that says what to do, or a warning and a note."""

import copy
import math

import pytest

import decomp
from decomp import Verdict
from tests.toys import BUSY, Assignment

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def warned(model, words, **options):
    with pytest.warns(UserWarning, match=words) as caught:
        result = decomp.solve(model, workers=1, **options)
    assert str(caught[0].message) in result.notes
    assert caught[0].filename == __file__
    return result


def paying(model, choice, pays, costs):
    model.on_incumbent(
        split=lambda point: [point[choice]],
        check=lambda task, deadline: Verdict.costs(costs[task], bound=costs[task]),
        cut=decomp.optimality_cut(lambda task: pays, [choice]),
    )
    return model


USES = {
    "row": lambda model, own, other: model.add(own + other >= 1),
    "objective": lambda model, own, other: setattr(model, "objective", own + other),
    "further objective": lambda model, own, other: model.objectives.update(second=other),
    "start": lambda model, own, other: model.start({other: 1}),
    "cut that would not be violated": lambda model, own, other: model.lazy(lambda point: other <= 5),
    "point": lambda model, own, other: model.lazy(lambda point: [own >= 1] if point[other] else []),
    "expression": lambda model, own, other: model.lazy(lambda point: [own >= 1] if point[2 * other] else []),
    "pays": lambda model, own, other: paying(model, own, other, [1, 2]),
    "cut rule": lambda model, own, other: model.on_incumbent(
        split=lambda point: [0], check=lambda *_: Verdict.infeasible(), cut=lambda *_: other >= 1
    ),
    "result": lambda model, own, other: decomp.solve(model, solver="scip")[other],
    "learned cut": lambda model, own, other: model.cuts.append(other <= 5),
    "LP cut": lambda model, own, other: decomp.Relaxation(model, "scip").cut([other >= 1]),
    "column": lambda model, own, other: model.continuous(column={other >= 1: 1}),
}


@pytest.mark.parametrize("position", [0, 5])
@pytest.mark.parametrize("use", USES)
def test_a_variable_of_another_model(solver, use, position):
    draft, model = decomp.Model(), decomp.Model()
    other = [draft.binary(name="stranger") for _ in range(6)][position]
    with pytest.raises(ValueError, match="stranger is a variable of another model"):
        USES[use](model, model.binary(cost=1), other)
        decomp.solve(model, solver=solver)


def test_a_copy_of_a_model_takes_the_originals_variables():
    model = decomp.Model()
    count = model.integer(cost=1)
    changed = copy.deepcopy(model)
    changed.add(count >= 3)
    assert decomp.solve(changed)[count] == 3


@pytest.mark.parametrize("returned", [False, True])
def test_a_row_that_a_lazy_rule_adds_is_a_cut(solver, search, returned):
    model = decomp.Model()
    stock = [model.integer(cost=cost) for cost in (2, 3, 1)]
    model.add(sum(stock) <= 12)

    def minimum(point):
        rows = [model.add(item >= 4) for item in stock if point[item] < 4]
        return rows if returned else None

    model.lazy(minimum)
    result = decomp.solve(model, solver=solver, search=search)
    assert (result.status, result.objective) == ("optimal", 24)


@pytest.mark.parametrize("heuristic", [False, True])
def test_a_row_that_a_cut_rule_adds_is_a_cut(solver, heuristic):
    toy = Assignment(BUSY, jobs=5)
    rule = decomp.no_good(toy.variables)

    def add(*arguments):
        model.add(rule(*arguments))

    model = toy.model(cut=add)
    if heuristic:
        result = decomp.solve(lambda run: decomp.proximity_search(model, run, {}), solver=solver)
        assert not any(toy.least_lateness(load.jobs) for load in toy.split(result.plan.point))
    else:
        assert decomp.solve(model, solver=solver).objective == toy.best()[0]


@pytest.mark.parametrize("change", [lambda model: model.binary(), lambda model: setattr(model, "objective", 1)])
def test_a_callback_cannot_add_variables_or_change_the_objective(solver, change):
    model = decomp.Model()
    model.binary(cost=1)
    model.lazy(lambda point: [] if change(model) is None else [])  # noqa: RUF034
    with pytest.raises(decomp.ProofError, match="let callbacks only return rows"):
        decomp.solve(model, solver=solver)


def expansion(maximize=True):
    sign = 1 if maximize else -1
    model = decomp.Model(maximize=maximize)
    return model, model.binary(cost=-sign), model.continuous(upper=100, cost=sign, name="profit")


@pytest.mark.parametrize("maximize", [True, False])
def test_a_profit_given_as_a_cost(solver, maximize):
    model, expand, profit = expansion(maximize)
    with pytest.raises(decomp.ProofError, match=r"gains as profit pays more.*-profit"):
        decomp.solve(paying(model, expand, profit, [2, 7]), solver=solver)


def test_a_profit_given_as_a_cost_below_a_row_or_through_one(solver):
    model, expand, profit = expansion()
    model.add(profit <= 5 + 20 * expand)
    warned(paying(model, expand, profit, [2, 7]), "profit, which pays= gave, is 25.*7 would", solver=solver)
    model, expand, profit = expansion()
    part = model.continuous(upper=50, name="part")
    model.add(profit <= part)
    warned(paying(model, expand, part, [2, 7]), "part, which pays= gave, is 50", solver=solver)


@pytest.mark.parametrize(("profits", "best"), [([2, 7], 6), ([5, 5.5], 5)])
def test_maximising_with_profits(solver, search, profits, best):
    model, expand, profit = expansion()
    result = decomp.solve(paying(model, expand, -profit, [-p for p in profits]), solver=solver, search=search)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("lower", [0, -100])
def test_a_profit_that_is_negated_in_pays_alone(solver, lower):
    model, expand, profit = expansion()
    profit.lower = lower
    warned(paying(model, expand, -profit, [2, 7]), "counts as a loss", solver=solver)


def test_a_rewarded_payment_that_a_lazy_rule_holds_down_is_no_error(solver):
    model, expand, profit = expansion()
    model.lazy(lambda point: profit <= 8)
    assert warned(paying(model, expand, profit, [2, 7]), "is 8", solver=solver).objective == pytest.approx(8)


def test_a_cost_variable_that_cannot_fall_to_a_witnesss_cost(solver):
    for lower in (0, -10):
        model = decomp.Model()
        paying(model, model.binary(cost=1), model.continuous(lower=lower, cost=1, name="recourse"), [-1, -5])
        if lower:
            assert decomp.solve(model, solver=solver).objective == pytest.approx(-4)
        else:
            warned(model, "lower bound 0 of recourse", solver=solver)


def test_a_makespan_pays_more_than_its_shorter_tasks_without_a_warning(solver):
    model = decomp.Model()
    choice, makespan = model.binary(), model.continuous(lower=4, cost=1)
    model.on_incumbent(
        split=lambda point: [1, 6 - point[choice]],
        check=lambda length, deadline: Verdict.costs(length, bound=length),
        cut=decomp.optimality_cut(lambda task: makespan, [choice]),
    )
    result = decomp.solve(model, solver=solver)
    assert (result.objective, result.notes) == (pytest.approx(5), ())


def test_maximize_belongs_to_the_model():
    model = decomp.Model()
    model.binary(cost=1)
    with pytest.raises(ValueError, match=r"Model\(maximize=True\)"):
        decomp.solve(model, maximize=True)
    model.maximize = True
    assert decomp.solve(model, maximize=True).objective == 1


@pytest.mark.parametrize(
    ("tasks", "words"), [([[1, 2]], r"\[1, 2\] is not.*tuples"), ([(0, {1})], "frozenset"), (None, "must return")]
)
def test_tasks_that_cannot_be_cached(solver, tasks, words):
    with pytest.raises(TypeError, match=words):
        decomp.solve(Assignment(BUSY).model(split=lambda point: tasks), solver=solver)


@pytest.mark.parametrize("upper", [1e12, math.inf])
@pytest.mark.parametrize("place", ["row", "cut", "only term"])
@pytest.mark.parametrize("tiny", [1e-9, 1e-10, 1e-11])
def test_a_small_coefficient_that_matters_is_kept(solver, place, upper, tiny):
    model = decomp.Model()
    size, spare = model.continuous(upper=upper, name="size"), model.binary(cost=1)
    row = tiny * size + (0 if place == "only term" else spare) >= 1
    model.lazy(lambda point: row) if place == "cut" else model.add(row)
    result = warned(model, f"{tiny:g} of size is too small.*Rescale", solver=solver)
    if solver == "scip" or place == "only term":  # beside another term, it is below Gurobi's tolerance for duals
        assert (result.status, result.objective) == ("optimal", 0)


def test_a_small_cost_that_matters(solver):
    model = decomp.Model()
    model.continuous(upper=1e12, cost=-1e-10, name="size")
    warned(model, "the cost -1e-10 of size is too small", solver=solver)


def test_a_row_of_tiny_coefficients_alone(solver):
    model = decomp.Model()
    model.add(1e-14 * model.binary(cost=1) + 1e-14 * model.binary(cost=1) >= 1e-14)
    for attempt in (lambda: decomp.solve(model, solver=solver), decomp.Relaxation(model, solver).solve):
        with pytest.raises(ValueError, match="would drop the whole row"):
            attempt()


def test_rounding_noise_is_no_error(solver):
    model = decomp.Model()
    model.add(model.continuous(cost=1) + 1e-12 * model.binary() >= 2)
    model.add(1e-12 * model.continuous() >= 0)
    assert decomp.solve(model, solver=solver).notes == ()
    model.add(model.continuous(cost=1) + 1e-16 * model.continuous(cost=1) >= 3)
    assert warned(model, "may drop it", solver=solver).objective == pytest.approx(5)
