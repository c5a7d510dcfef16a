import os
import threading
import time

import pytest

import decomp
from decomp import Verdict
from decomp.engine.shrinking import shrink
from tests.toys import BUSY, Assignment, Load


def checked(chain, *batches, **options):
    verdicts = []
    result = decomp.solve(lambda run: verdicts.extend(run.check(chain, tasks) for tasks in batches), **options)
    return verdicts[-1], result.stats


def test_unknown_goes_down_the_chain_and_verdicts_are_cached():
    def even(task, deadline):
        return Verdict.unknown() if task % 2 else Verdict.feasible("even")

    def rest(task, deadline):
        return Verdict.infeasible()

    verdicts, stats = checked([even, rest], [1, 2, 2], [1, 2, 3], workers=1)
    assert [verdict.kind for verdict in verdicts.values()] == ["infeasible", "feasible", "infeasible"]
    assert (stats.checks, stats.cache_hits, stats.checkers["even"].calls, stats.checkers["rest"].calls) == (3, 2, 3, 2)


def test_chains_do_not_share_verdicts():
    def method(run):
        assert run.check([lambda task, deadline: Verdict.feasible()], [1])[1].kind == "feasible"
        assert run.check([lambda task, deadline: Verdict.infeasible()], [1])[1].kind == "infeasible"

    assert decomp.solve(method).stats.cache_hits == 0


def test_the_best_witness_and_the_best_bound_are_combined():
    chain = [
        lambda task, deadline: Verdict.costs(7, "good", bound=1),
        lambda task, deadline: Verdict.costs(9, "poor", bound=5),
        lambda task, deadline: Verdict.unknown(bound=6),
    ]
    verdict = checked(chain, [0])[0][0]
    assert (verdict.cost, verdict.witness, verdict.bound, verdict.final) == (7, "good", 6, False)


@pytest.mark.parametrize(
    ("checker", "complaint"),
    [
        (decomp.heuristic(lambda task, deadline: Verdict.infeasible()), "heuristic"),
        (lambda task, deadline: Verdict.infeasible(core=1), "not declared monotone"),
        (lambda task, deadline: True, "not a decomp.Verdict"),
        (lambda task, deadline: Verdict.costs(1, bound=2), "the bound 2"),
        (lambda task, deadline: Verdict.costs(float("nan"), bound=0), "nan"),
    ],
)
def test_a_checker_is_held_to_its_contract(checker, complaint):
    with pytest.raises(decomp.ProofError, match=complaint):
        checked([checker], [0])


def test_the_tasks_of_a_batch_run_at_the_same_time():
    meeting = threading.Barrier(2, timeout=20)
    verdicts, _ = checked([lambda task, deadline: Verdict.feasible(meeting.wait())], [1, 2], workers=2)
    assert {verdict.witness for verdict in verdicts.values()} == {0, 1}


def test_quick_checks_run_inline():
    def where(task, deadline):
        return Verdict.feasible(threading.current_thread().name)

    verdicts, _ = checked([where], range(500), ["a", "b"], workers=2)
    assert {verdict.witness for verdict in verdicts.values()} == {"decomp-solve"}


def test_slow_checks_go_to_processes_on_request():
    def where(task, deadline):
        time.sleep(0.03)
        return Verdict.feasible(os.getpid())

    verdicts, _ = checked([where], [0], [1, 2], workers=2, pool="processes")
    assert os.getpid() not in {verdict.witness for verdict in verdicts.values()}


def test_shrinking_reaches_a_minimal_conflict_and_unknown_keeps_the_item():
    def decide(tasks, unsure=()):
        conflict = {task: {2, 5} <= set(task.jobs) and set(unsure) <= set(task.jobs) for task in tasks}
        return {task: Verdict.infeasible() if bad else Verdict.unknown() for task, bad in conflict.items()}

    assert shrink([Load(0, (1, 2, 3, 5, 8))], "jobs", decide) == [Load(0, (2, 5))]
    assert shrink([Load(0, (1, 2, 3, 5, 8))], "jobs", lambda tasks: decide(tasks, [3])) == [Load(0, (2, 3, 5))]


def test_shrinking_is_refused_for_a_checker_that_is_not_monotone():
    with pytest.raises(ValueError, match="monotone"):
        Assignment(0).model(check=lambda task, deadline: Verdict.infeasible(), shrink="jobs")


def test_the_cut_is_made_from_the_core(solver):
    toy = Assignment(BUSY)

    @decomp.monotone
    def apart(load, deadline):
        pair = load._replace(jobs=load.jobs[:2])
        return Verdict.infeasible(core=pair) if len(load.jobs) > 1 else Verdict.feasible()

    model = toy.model(check=apart)
    assert decomp.solve(model, solver=solver).status == "infeasible"
    assert {len(cut.terms) for cut in model.cuts} == {2}
