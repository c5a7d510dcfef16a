"""The same problem twice: with cuts on whole loads, and with cuts on conflicts that the engine has shrunk."""

from typing import NamedTuple

import decomp

length = [4, 4, 3, 1, 1, 1, 1, 1]
due = [5, 6, 6, 30, 30, 30, 30, 30]
cost = [[1, 9, 20], [1, 8, 21], [1, 7, 22], *([1, 2, 3],) * 5]
jobs, machines = range(8), range(3)


class Load(NamedTuple):
    jobs: tuple[int, ...]


@decomp.monotone
def earliest_due_date(load, deadline):
    order = sorted(load.jobs, key=lambda job: due[job])
    late = any(sum(length[j] for j in order[: n + 1]) > due[job] for n, job in enumerate(order))
    return decomp.Verdict.infeasible() if late else decomp.Verdict.feasible(order)


def solve(shrink):
    model = decomp.Model()
    put = {(job, m): model.binary(cost=cost[job][m], name=f"put[{job},{m}]") for job in jobs for m in machines}
    for job in jobs:
        model.add(sum(put[job, m] for m in machines) == 1)
    model.on_incumbent(
        split=lambda point: [Load(tuple(job for job in jobs if point[put[job, m]])) for m in machines],
        check=earliest_due_date,
        cut=lambda load, verdict, point: [sum(put[j, m] for j in load.jobs) <= len(load.jobs) - 1 for m in machines],
        shrink=shrink,
    )
    return decomp.solve(model, workers=1)


whole, shrunk = solve(shrink=None), solve(shrink="jobs")
for name, result in (("whole loads", whole), ("shrunk", shrunk)):
    print(f"{name:12} objective {result.objective:g}, {result.stats.cuts} cuts, {result.stats.checks} checks")
