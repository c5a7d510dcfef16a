import decomp

length, due = [3, 4, 2, 5], [5, 6, 4, 9]
cost = [[1, 4], [2, 3], [1, 5], [2, 6]]
jobs, machines, model = range(4), range(2), decomp.Model()
put = {(job, m): model.binary(cost=cost[job][m], name=f"put[{job},{m}]") for job in jobs for m in machines}
for job in jobs:
    model.add(sum(put[job, m] for m in machines) == 1)


def earliest_due_date(load, deadline):
    order = sorted(load, key=lambda job: due[job])
    late = any(sum(length[j] for j in order[: n + 1]) > due[job] for n, job in enumerate(order))
    return decomp.Verdict.infeasible() if late else decomp.Verdict.feasible(order)


model.on_incumbent(
    split=lambda point: [tuple(job for job in jobs if point[put[job, m]]) for m in machines],
    check=[earliest_due_date],
    cut=lambda load, verdict, point: [sum(put[job, m] for job in load) <= len(load) - 1 for m in machines],
)
result = decomp.solve(model, trace="deadlines.jsonl")
print(result)
