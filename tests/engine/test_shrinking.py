"""What a cut rule gets after shrinking: certificates, and the parts of tasks that cost as much."""

import itertools

import pytest

import decomp
from decomp import Verdict
from decomp.verdict import monotone_costs
from tests.toys import BUSY, Assignment, Load


@pytest.mark.parametrize("cores", [False, True])
@pytest.mark.parametrize("shrink", [None, "jobs"])
def test_the_certificate_is_that_of_the_task_that_the_rule_gets(cores, shrink):
    toy, seen = Assignment(BUSY), []

    @decomp.monotone
    def check(load, deadline):
        if not toy.least_lateness(load.jobs):
            return Verdict.feasible("fits")
        rest = load._replace(jobs=load.jobs[:-1])
        core = rest if cores and toy.least_lateness(rest.jobs) else None
        return Verdict.infeasible(core, certificate=core or load)

    def cut(load, verdict, point):
        seen.append(verdict == Verdict.infeasible(certificate=load))
        return decomp.total(toy.variables(load)) <= len(load.jobs) - 1

    result = decomp.solve(toy.model(check=check, cut=cut, shrink=shrink), solver="scip", workers=1)
    assert (result.objective, set(seen), set(result.plan.witnesses.values())) == (toy.best()[0], {True}, {"fits"})


def one_task(cost, declare, **changes):
    """One task holds the chosen items, three or more of four, and has the given cost."""
    model = decomp.Model()
    take, paid = [model.binary(cost=1 + item / 8) for item in range(4)], model.continuous(cost=1)
    model.add(sum(take) >= 3)
    check = declare(lambda load, deadline: Verdict.costs(cost(load.jobs), load, bound=cost(load.jobs)))
    parts = {
        "split": lambda point: [Load(0, tuple(item for item in range(4) if point[take[item]]))],
        "cut": decomp.optimality_cut(lambda load: paid, lambda load: [take[item] for item in load.jobs]),
    }
    model.on_incumbent(check=check, shrink="jobs", **parts | changes)
    return model, take, paid


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("discounts", [False, True])
def test_shrunk_optimality_cuts_hold_for_every_plan(solver, search, discounts, sign):
    toy = Assignment(BUSY + discounts, jobs=5, machines=2)

    def cost(jobs):
        return 3 * max((toy.least_lateness(pair) for pair in itertools.combinations(jobs, 2)), default=0)

    @monotone_costs
    def check(load, deadline):
        return Verdict.costs(cost(load.jobs), load, bound=cost(load.jobs))

    def discount(load, var):
        return cost(load.jobs)

    model = toy.master()
    late = [model.continuous(cost=1) for _ in toy.machines]
    model.objective, model.maximize = sign * model.objective, sign < 0
    cut = decomp.optimality_cut(
        lambda load: late[load.machine], toy.variables, discount=discount if discounts else None
    )
    model.on_incumbent(split=toy.split, check=check, cut=cut, shrink="jobs")
    result = decomp.solve(model, solver=solver, search=search, workers=1)
    plans = []
    for choice in itertools.product(toy.machines, repeat=5):
        values = {toy.put[job, machine]: 1 for job, machine in enumerate(choice)}
        loads = toy.split(decomp.Point.of(model.variables, values))
        plans.append(decomp.Point.of(model.variables, values | {late[load.machine]: cost(load.jobs) for load in loads}))
    assert (result.status, sign * result.objective) == ("optimal", min(sign * plan[model.objective] for plan in plans))
    assert not any(plan.violates(row) for plan in plans for row in model.cuts)
    assert {len(row.terms) for row in model.cuts} == {3}  # the dearest pair, and the payment
    assert list(result.plan.witnesses.values()) == toy.split(result.plan.point)


def cheaper_with_all(items):
    return 10 * (0 in items and len(items) < 4) + 20 * (0 not in items)


def test_monotone_alone_says_nothing_of_costs():
    def cut(load, verdict, point):
        others = sum(1 - take[item] if item in load.jobs else take[item] for item in range(4))
        return paid >= verdict.bound * (1 - others)

    model, take, paid = one_task(cheaper_with_all, decomp.monotone, cut=cut, pays=lambda load: paid)
    result = decomp.solve(model, solver="scip")
    assert (result.status, result.objective) == ("optimal", 4.75)
    assert result.stats.checks <= 5


def test_a_part_that_costs_more_refutes_the_declaration():
    model, *_ = one_task(cheaper_with_all, monotone_costs)
    model.start(dict.fromkeys(model.variables[:3], 1))
    with pytest.raises(decomp.ProofError, match=r"declared monotone.*its part .* costs at least 20"):
        decomp.solve(model, solver="scip")


def test_the_whole_task_gets_the_cut_if_that_of_its_part_keeps_the_point():
    def cut(load, verdict, point):
        return paid >= (verdict.bound if len(load.jobs) > 2 else 0)

    model, _, paid = one_task(lambda items: 5, monotone_costs, cut=cut, pays=lambda load: paid)
    assert decomp.solve(model, solver="scip").objective == 8.375


def test_a_part_must_be_paid_for_by_the_same_expression():
    def pays(load):
        return paid if len(load.jobs) > 2 else spare

    cut = decomp.optimality_cut(pays, lambda load: [take[item] for item in load.jobs])
    model, take, paid = one_task(lambda items: 5, monotone_costs, cut=cut)
    spare = model.continuous(cost=1)
    assert decomp.solve(model, solver="scip").objective == 8.375
