import os
import signal
import subprocess
import sys
import threading

import pytest

import decomp
from decomp import Verdict
from tests.toys import BUSY, Assignment, Tour, market_split


def with_plans(toy, model, **changes):
    """Plans are tuples of each job's machine."""
    parts = {
        "decode": lambda point, witnesses: tuple(m for (job, m), var in toy.put.items() if point[var]),
        "encode": lambda plan: {toy.put[job, machine]: 1 for job, machine in enumerate(plan)},
    }
    model.plans(**parts | changes)
    return model


def cost_of(toy):
    return lambda plan: sum(toy.cost[job][machine] for job, machine in enumerate(plan))


def test_a_plan_that_fails_verification_is_never_reported(solver):
    def refuse(plan):
        raise decomp.InvalidPlan(["too heavy"])

    toy = Assignment(BUSY)
    with pytest.raises(decomp.InvalidPlan, match="too heavy"):
        decomp.solve(with_plans(toy, toy.model()), solver=solver, verify=refuse)
    with pytest.raises(decomp.ProofError, match="without verification"):
        decomp.solve(with_plans(toy, toy.model()), solver=solver)


def test_optimal_compares_the_verified_cost_with_the_bound(solver, search):
    toy = Assignment(BUSY)
    model = with_plans(toy, toy.model())
    result = decomp.solve(model, solver=solver, search=search, verify=lambda plan: cost_of(toy)(plan) + 1)
    assert (result.status, result.bound) == ("feasible", toy.best()[0])


def test_a_plan_beyond_the_bound_is_an_error():
    def method(run):
        run.prove(10)
        run.offer(9)

    with pytest.raises(decomp.ProofError, match="beyond the bound"):
        decomp.solve(method, verify=float)


def test_a_restricted_model_proves_nothing(solver):
    toy = Assignment(BUSY)
    model = toy.model()
    model.add(toy.put[0, toy.best()[1][0]] == 0)
    result = decomp.solve(lambda run: run.search(model, restricted=True), solver=solver)
    assert (result.status, result.bound) == ("feasible", None)


def test_the_gap_ends_the_proof_early():
    def method(run):
        run.offer(100)
        run.prove(95)

    assert decomp.solve(method, verify=float, gap=0.04).status == "feasible"
    result = decomp.solve(method, verify=float, gap=0.05)
    assert (result.status, result.bound, result.gap) == ("optimal", 95, 0.05)


def test_a_cut_that_misses_its_incumbent_is_named(solver, search):
    toy = Assignment(BUSY)

    def toothless(load, verdict, point):
        return decomp.total(toy.variables(load)) <= len(load.jobs)

    with pytest.raises(decomp.ProofError, match=r"toothless.*violates none"):
        decomp.solve(toy.model(cut=toothless), solver=solver, search=search)


def test_audit_names_the_cut_that_removes_a_good_solution(solver, search):
    toy = Assignment(BUSY)
    best, choice = toy.best()

    def greedy(load, verdict, point):
        return decomp.total(toy.put[job, m] for job in load.jobs for m in toy.machines) <= len(load.jobs) - 1

    options = {"solver": solver, "search": search, "audit": choice, "verify": cost_of(toy)}
    assert decomp.solve(with_plans(toy, toy.model()), **options).objective == best
    with pytest.raises(decomp.ProofError, match=r"audit.*greedy.*put\["):
        decomp.solve(with_plans(toy, toy.model(cut=greedy)), **options)


@pytest.mark.parametrize("part", ["split", "check", "cut"])
@pytest.mark.parametrize("workers", [1, 2])
def test_an_exception_reaches_the_caller_with_its_traceback(solver, search, part, workers):
    def faulty(*arguments):
        raise KeyError("lost")

    with pytest.raises(KeyError, match="lost") as caught:
        decomp.solve(Assignment(BUSY).model(**{part: faulty}), solver=solver, search=search, workers=workers)
    assert "faulty" in str(caught.getrepr(chain=True))


def test_the_time_limit_leaves_a_plan_and_a_bound(solver, search):
    result = decomp.solve(market_split(), solver=solver, search=search, time_limit=1)
    assert result.status == "feasible"
    assert 0 <= result.bound < result.objective
    assert result.seconds < 3.1


def test_a_checker_that_ignores_its_deadline_is_left_behind(solver):
    release = threading.Event()
    model = Assignment(BUSY).model(check=lambda task, deadline: release.wait(30) and Verdict.unknown())
    result = decomp.solve(model, solver=solver, time_limit=0.3, workers=1)
    release.set()
    assert result.status == "unknown"
    assert result.seconds < 2.4


def test_building_a_model_counts_against_the_limit():
    def endless(run):
        run.offer(5)
        model = decomp.Model(deadline=run.deadline)
        while True:
            model.binary()

    result = decomp.solve(endless, verify=float, time_limit=0.2)
    assert (result.status, result.objective) == ("feasible", 5)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_solve_with_its_best_plan(solver, number):
    def interrupt(event):
        if event.kind == "plan":
            os.kill(os.getpid(), number)

    before = signal.getsignal(number)
    result = decomp.solve(market_split(), solver=solver, time_limit=None, on_event=interrupt)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.bound <= result.objective
    assert signal.getsignal(number) is before


def test_the_same_seed_gives_the_same_plan(solver, search):
    runs = [
        decomp.solve(Assignment(BUSY, symmetric=True).model(), solver=solver, search=search, workers=1, seed=7)
        for _ in range(3)
    ]
    assert len({(tuple(run.plan.point.values), run.stats.incumbents) for run in runs}) == 1


def test_a_start_is_checked_like_any_incumbent(solver, search):
    toy = Assignment(BUSY)
    best, choice = toy.best()
    model = toy.model()
    model.start({})  # breaks the rows
    model.start({toy.put[job, 0]: 1 for job in toy.jobs})  # fails its check
    model.start({toy.put[job, machine]: 1 for job, machine in enumerate(choice)})
    result = decomp.solve(model, solver=solver, search=search)
    assert [row[1] for row in result.stats.progress if row[1]][0] == best == result.objective  # noqa: RUF015


def test_a_repaired_point_becomes_the_plan(solver, search):
    toy = Assignment(BUSY)
    best, choice = toy.best()
    model = with_plans(toy, toy.model(), repair=lambda point, witnesses: choice)
    result = decomp.solve(model, solver=solver, search=search, verify=cost_of(toy))
    assert (result.status, result.objective) == ("optimal", best)
    assert result.plan is choice


def test_events_and_statistics_agree(solver):
    events = []
    result = decomp.solve(Assignment(BUSY).model(), solver=solver, on_event=events.append)
    kinds = [event.kind for event in events]
    stats = result.stats
    assert (kinds.count("incumbent"), kinds.count("cut")) == (stats.incumbents, stats.cuts_by_rule["no_good"])
    assert kinds.count("verdict") == sum(checker.calls for checker in stats.checkers.values())
    assert stats.checks == sum(checker.decided for checker in stats.checkers.values())
    assert stats.progress[-1][1:] == (result.objective, result.bound)
    assert "optimal" in str(result)


def test_a_later_search_keeps_the_cuts(solver):
    model = Tour(0).model()
    first, second = (decomp.solve(model, solver=solver, search="iterative") for _ in range(2))
    assert second.objective == pytest.approx(first.objective)
    assert second.stats.cuts < first.stats.cuts


@pytest.mark.parametrize(
    "option", [{"solver": "cplex"}, {"search": "tree"}, {"time_limit": -1}, {"gap": "a"}, {"workers": 0}, {"seed": 0.5}]
)
def test_a_wrong_option_is_named(option):
    with pytest.raises(decomp.InputError, match=next(iter(option))):
        decomp.solve(decomp.Model(), **option)


def test_the_engine_stands_alone(tmp_path):
    (tmp_path / "master.py").write_text("raise SystemExit('the wrong master')")
    (tmp_path / "conf").mkdir()
    (tmp_path / "conf" / "__init__.py").write_text("raise SystemExit('the wrong conf')")
    program = (
        "import sys, decomp; m = decomp.Model(); m.add(m.integer(cost=1) >= 1.5);"
        "print(decomp.solve(m).objective, {'hydra', 'matplotlib', 'pydantic'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "2.0 set()\n", done.stderr


def test_a_searchs_own_limit_does_not_end_the_run(solver, monkeypatch):
    def expired_while_loading(job):
        job.deadline.stop()
        job.deadline.check()

    def method(run):
        run.search(Tour(0).model(), time_limit=5)
        run.offer(1000)

    monkeypatch.setattr(f"decomp.backends.{solver}.solve", expired_while_loading)
    assert decomp.solve(method, solver=solver, verify=float).objective == 1000


def test_a_preference_decides_ties_and_nothing_else():
    def method(run):
        kept = [run.offer(plan) for plan in [(5, "m"), (5, "z"), (5, "b"), (6, "a")]]
        assert kept == [True, False, True, False]
        run.prove(5)

    result = decomp.solve(method, solver="scip", verify=lambda plan: plan[0], prefer=lambda plan: plan[1])
    assert (result.status, result.plan) == ("optimal", (5, "b"))


def test_an_objective_near_the_precision_of_proofs_gets_a_note(solver):
    for cost, notes in ((3e-6, 1), (3, 0)):
        model = decomp.Model()
        model.add(model.binary(cost=cost) >= 1)
        assert len(decomp.solve(model, solver=solver).notes) == notes
