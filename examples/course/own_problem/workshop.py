"""Lesson 2's problem, with all that the commands need: a reader, verification, a summary, a picture and a method."""

from itertools import accumulate

from pydantic import BaseModel, NonNegativeFloat, PositiveInt, ValidationError

import decomp


class Job(BaseModel):
    length: PositiveInt
    due: PositiveInt
    costs: tuple[NonNegativeFloat, NonNegativeFloat]


class Workshop(BaseModel):
    name: str
    jobs: list[Job]
    grace: int


class Plan(BaseModel):
    machines: tuple[list[int], list[int]]


def read(source, config):
    try:
        return Workshop(name=source.path.stem, jobs=source.json.get("jobs"), grace=config["rules"]["grace"])
    except ValidationError as error:
        source.fail(error.errors()[0]["msg"], ".".join(map(str, error.errors()[0]["loc"])))


def verify(shop, plan):
    if sorted(job for order in plan.machines for job in order) != list(range(len(shop.jobs))):
        raise decomp.InvalidPlan(["each job must be on one machine"])
    for order in plan.machines:
        for job, end in zip(order, accumulate(shop.jobs[job].length for job in order), strict=True):
            if end > shop.jobs[job].due + shop.grace:
                raise decomp.InvalidPlan([f"job {job} ends late, at {end}"])
    return sum(shop.jobs[job].costs[machine] for machine, order in enumerate(plan.machines) for job in order)


def draw(shop, plan, figure):
    axes = figure.subplots()
    for machine, order in enumerate(plan.machines):
        lengths = [shop.jobs[job].length for job in order]
        bars = axes.barh(f"machine {machine}", lengths, left=[0, *accumulate(lengths)][:-1], edgecolor="white")
        axes.bar_label(bars, order, label_type="center")


def definition():
    return decomp.Problem(
        read=read,
        plan=Plan,
        verify=verify,
        describe=lambda shop, plan: plan.model_dump(),
        summarise=lambda shop, plan: [f"machine {m}: {order}" for m, order in enumerate(plan.machines)],
        draw=draw,
    )


def solve(shop, run, *, every_machine):
    model, jobs, machines = decomp.Model(), range(len(shop.jobs)), range(2)
    put = {(j, m): model.binary(cost=shop.jobs[j].costs[m], name=f"put[{j},{m}]") for j in jobs for m in machines}
    for job in jobs:
        model.add(put[job, 0] + put[job, 1] == 1)

    def loads(point):
        return [(m, tuple(job for job in jobs if point[put[job, m]])) for m in machines]

    def earliest_due_date(task, deadline):
        order, time = sorted(task[1], key=lambda job: shop.jobs[job].due), 0
        for job in order:
            if (time := time + shop.jobs[job].length) > shop.jobs[job].due + shop.grace:
                return decomp.Verdict.infeasible()
        return decomp.Verdict.feasible(order)

    def not_together(task, verdict, point):
        machine, load = task
        return [sum(put[j, m] for j in load) <= len(load) - 1 for m in (machines if every_machine else [machine])]

    model.on_incumbent(split=loads, check=earliest_due_date, cut=not_together)
    model.plans(decode=lambda point, orders: Plan(machines=[orders[task] for task in loads(point)]))
    run.search(model)
