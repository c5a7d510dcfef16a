import pytest

import decomp


def outcome(model, method, solver):
    return decomp.solve(method, solver=solver, workers=1, maximize=model.maximize)


def knapsack():
    """Relaxing the last item makes the first look best. The optimum takes the other two, for 10."""
    model = decomp.Model(maximize=True)
    items = [model.binary(cost=value) for value in (7, 5, 5)]
    model.add(6 * items[0] + 5 * items[1] + 5 * items[2] <= 10)
    return model, items


def test_relax_and_fix_keeps_its_first_choice_and_proves_only_its_first_bound(solver):
    model, items = knapsack()
    result = outcome(model, lambda run: decomp.relax_and_fix(model, run, [[item] for item in items]), solver)
    assert (result.status, result.objective, result.bound) == ("feasible", 7, pytest.approx(11))
    assert decomp.solve(model, solver=solver).objective == 10  # the model is as it was


def test_a_dead_end_is_repaired_by_the_nearest_plan(solver):
    model = decomp.Model()
    first, second, third = (model.integer(upper=5, cost=cost) for cost in (-1, 0, 0))
    model.add(first + 4 * second + 4 * third == 7)
    model.add(second <= third)
    result = outcome(model, lambda run: decomp.relax_and_fix(model, run, [[first], [second], [third]]), solver)
    assert [result[var] for var in (first, second, third)] == [3, 0, 1]
    assert (result.status, result.bound) == ("feasible", -5)


def test_an_infeasible_relaxation_is_a_proof(solver):
    model, items = knapsack()
    model.add(decomp.total(items) >= 2.5)
    assert (
        outcome(model, lambda run: decomp.relax_and_fix(model, run, [items[:1], items[1:]]), solver).status
        == "infeasible"
    )


def test_checkers_have_the_last_word_and_their_cuts_outlive_the_fixing(solver):
    model, items = knapsack()
    model.on_incumbent(
        split=lambda point: [tuple(point[item] for item in items)],
        check=lambda taken, deadline: decomp.Verdict.infeasible() if taken[0] else decomp.Verdict.feasible(),
        cut=decomp.no_good(items),
    )
    result = outcome(model, lambda run: decomp.relax_and_fix(model, run, [items[:1], items[1:]]), solver)
    assert result[items[0]] == 0
    assert model.cuts
    assert decomp.solve(model, solver=solver).objective == 10


def test_proximity_search_improves_step_by_step_and_proves_nothing(solver):
    model, items = knapsack()
    seen = []
    result = decomp.solve(
        lambda run: decomp.proximity_search(model, run, dict.fromkeys(items, 0), gain=1),
        solver=solver,
        maximize=True,
        on_event=lambda event: seen.append(event.data["objective"]) if event.kind == "plan" else None,
    )
    assert (seen[0], seen[-1], result.bound) == (0, 10, None)
    assert len(seen) >= 3
