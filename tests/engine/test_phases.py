import itertools
import random

import pytest

import decomp
from decomp import Verdict, total
from decomp.files.autosave import Autosave


def picking(values, clashes=(), room=3):
    """Pick at most `room` units of weight for the most value, and then the fewest items."""
    model = decomp.Model(maximize=True)
    take = [model.binary(cost=value) for value, _ in values]
    model.add(total(weight * var for (_, weight), var in zip(values, take, strict=True)) <= room)
    model.objectives["items"] = total(take)
    if clashes:
        model.on_incumbent(
            split=lambda point: itertools.combinations([n for n, var in enumerate(take) if point[var]], 2),
            check=lambda pair, deadline: Verdict.infeasible() if pair in clashes else Verdict.feasible(),
            cut=lambda pair, verdict, point: take[pair[0]] + take[pair[1]] <= 1,
        )
    return model, take


@pytest.mark.parametrize("seed", range(6))
def test_against_brute_force_without_learning_a_cut_twice(solver, search, seed):
    draw = random.Random(seed)
    values = [(weight * draw.choice([1, 1, 2]), weight) for weight in (draw.randint(1, 4) for _ in range(8))]
    clashes = set(draw.sample(list(itertools.combinations(range(8), 2)), 8))
    best = max(
        (sum(values[n][0] for n in chosen), -count)
        for count in range(9)
        for chosen in itertools.combinations(range(8), count)
        if sum(values[n][1] for n in chosen) <= 8 and not clashes & set(itertools.combinations(chosen, 2))
    )
    events = []
    result = decomp.solve(picking(values, clashes, 8)[0], solver=solver, search=search, on_event=events.append)
    items = result.objectives["items"]
    assert (result.status, result.objective, -items.value, -items.bound) == ("optimal", *best, best[1])
    cuts = [repr(event.data["row"]) for event in events if event.kind == "cut"]
    assert len(cuts) == len(set(cuts))


def test_the_second_phase_starts_with_the_cuts_of_the_first(solver):
    model, _ = picking([(2, 1), (2, 1), (2, 1)], {(0, 1)})
    seen = []

    def method(run):
        run.search(model)
        assert len(model.cuts) == 1
        seen.clear()
        with run.phase("items"):
            run.search(model)

    def watch(event):
        if event.kind == "incumbent":
            seen.append(event.data["point"].values[:2])

    then = {"items": lambda plan: sum(plan.point.values)}
    result = decomp.solve(method, solver=solver, maximize=True, then=then, on_event=watch)
    assert (result.status, result.objective, len(model.rows)) == ("optimal", 4, 1)
    assert [1, 1] not in seen


def test_a_value_within_the_tolerance_of_a_row_is_not_given_up(solver):
    result = decomp.solve(picking([(2**26, 1), (1, 1), (2**-4, 1)])[0], solver=solver)
    assert (result.status, result.objective, result.objectives["items"].bound) == ("optimal", 2**26 + 1 + 2**-4, 3)


@pytest.mark.parametrize("unit", [1, 2**24, 0.1])
def test_a_cap_finds_a_plan_that_only_equals_the_best(solver, unit):
    model, take = picking([(unit, 1), (unit, 1), (2 * unit, 2)], room=2)

    def method(run):
        run.offer(decomp.Solution(decomp.Point([1, 1, 0]), {}))
        run.prove(2 * unit)
        with run.phase("items"):
            assert run.search(model, at_most=0) == 1
            run.search(model, at_most=1)

    def verify(plan):
        return plan.point[model.objective]

    then = {"items": lambda plan: plan.point[total(take)]}
    result = decomp.solve(method, solver=solver, maximize=True, verify=verify, then=then)
    items = result.objectives["items"]
    assert (result.status, items.value, items.bound, items.saved) == ("optimal", 1, 1, 1)
    assert "items      1 (bound 1, 1 saved by its phase)" in str(result)


def sequence(method):
    """Plans are their own three costs, and the last is the main one."""
    first = {"monday": lambda plan: plan[0], "tuesday": lambda plan: plan[1]}
    return decomp.solve(method, verify=lambda plan: plan[2], first=first)


def test_a_phase_keeps_the_earlier_objectives_and_optimal_needs_every_proof():
    def method(run, proofs):
        assert run.offer((2, 5, 9)) and run.offer((2, 5, 8)) and not run.offer((3, 3, 3))
        for name, bound in list({"monday": 2, "tuesday": 5, "objective": 7}.items())[:proofs]:
            with run.phase(name):
                run.prove(bound)
        with run.phase("objective"):
            assert not run.offer((2, 6, 6)) and run.offer((2, 5, 7))

    assert [sequence(lambda run, n=n: method(run, n)).status for n in (2, 3)] == ["feasible", "optimal"]


def test_a_bound_lapses_when_an_earlier_objective_gives_way():
    def method(run):
        run.offer((2, 5, 9))
        with run.phase("objective"):
            run.prove(9)
        run.offer((1, 6, 7))

    result = sequence(method)
    assert (result.objective, result.bound, result.objectives["monday"].value) == (7, None, 1)


def test_a_false_bound_in_a_later_phase_is_found_out():
    def method(run):
        run.offer((2, 5, 9))
        with run.phase("tuesday"):
            run.prove(5)
            run.offer((2, 4, 9))

    with pytest.raises(decomp.ProofError, match="tuesday 4"):
        sequence(method)


def test_an_infeasible_model_and_unknown_names(solver):
    assert decomp.solve(picking([(1, 1)], room=-1)[0], solver=solver).status == "infeasible"
    with pytest.raises(ValueError, match=r"model\.objectives\['other'\]"):
        decomp.solve(picking([(1, 1)])[0], solver=solver, then={"other": lambda plan: 1})
    with pytest.raises(ValueError, match="unknown objective 'friday'"):
        sequence(lambda run: run.phase("friday").__enter__())


@pytest.mark.parametrize("gap", [0.01, 0.05, 0.3])
def test_what_a_gap_leaves_unexplored_stays_under_the_bound(solver, search, gap):
    model, take = picking([(100.5, 2), (51, 1), (50.25, 1), (3, 1)], {(2, 3)}, room=2)
    model.start({take[0]: 1})
    result = decomp.solve(model, solver=solver, search=search, gap=gap)
    assert result.status == "optimal" and result.bound >= 101.25 and result.gap <= gap


def test_a_whole_objective_of_hundreds_of_billions_is_proven(solver):
    result = decomp.solve(picking([(2**37, 2), (2**36, 1), (2**35, 2)])[0], solver=solver)
    assert (result.status, result.objective, result.bound) == ("optimal", 3 * 2**36, 3 * 2**36)


def test_an_optional_objective_needs_no_proof_and_is_saved_as_unfinished():
    def method(run):
        run.offer(7)
        run.prove(1)

    options = {"verify": lambda plan: 1, "then": {"height": float}}
    assert decomp.solve(method, **options).status == "feasible"
    result = decomp.solve(method, **options, optional=["height"])
    assert (result.status, result.objectives["height"].proven) == ("optimal", False)
    saved = []
    Autosave(saved.append, print)(decomp.Event("progress", 2, {"result": result}))
    assert [(one.status, one.interrupted) for one in saved] == [("feasible", True)]
    with pytest.raises(ValueError, match="'objective' is none"):
        decomp.solve(method, **options, optional=["objective"])
