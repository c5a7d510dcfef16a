"""Jobs with release times go to machines, and each machine is paid for until it finishes."""

import decomp

release = [0, 0, 2, 9, 10]
length = [[3, 4], [4, 2], [2, 5], [1, 2], [3, 2]]
jobs, machines = range(5), range(2)


def in_order_of_release(task, deadline):
    machine, load = task
    order, time = sorted(load, key=lambda job: release[job]), 0
    for job in order:
        time = max(time, release[job]) + length[job][machine]
    return decomp.Verdict.costs(time, order, bound=time)


def build(discount):
    model = decomp.Model()
    put = {(job, m): model.binary(name=f"put[{job},{m}]") for job in jobs for m in machines}
    finish = [model.continuous(cost=1, name=f"finish[{m}]") for m in machines]
    for job in jobs:
        model.add(sum(put[job, m] for m in machines) == 1)
    job_of = {var: job for (job, _), var in put.items()}
    model.on_incumbent(
        split=lambda point: [(m, tuple(job for job in jobs if point[put[job, m]])) for m in machines],
        check=in_order_of_release,
        cut=decomp.optimality_cut(
            pays=lambda task: finish[task[0]],
            variables=lambda task: [put[job, task[0]] for job in task[1]],
            monotone=True,
            discount=lambda task, var: discount(job_of[var], task[0]),
        ),
    )
    return model


result = decomp.solve(build(lambda job, m: release[job] + length[job][m]), trace="benders.jsonl")
print(result)

try:
    decomp.solve(build(lambda job, m: length[job][m]), audit=result.plan)
except decomp.ProofError as error:
    print(error)
