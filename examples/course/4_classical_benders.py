"""Facility location. Each customer's subproblem is an LP, and its duals make the cut."""

import decomp

opening = [12, 9, 14, 10]
serving = [[2, 9, 14, 11], [4, 3, 12, 9], [13, 8, 2, 7], [15, 10, 4, 3], [9, 12, 8, 2], [3, 11, 16, 8]]
sites, customers = range(4), range(6)

model = decomp.Model()
is_open = [model.binary(cost=opening[s], name=f"open[{s}]") for s in sites]
pays = [model.continuous(cost=1, name=f"pays[{c}]") for c in customers]
model.add(sum(is_open) >= 1)


def cheapest_service(task, deadline):
    customer, opened = task
    lp = decomp.Model()
    share = [lp.continuous(cost=serving[customer][s]) for s in sites]
    served = lp.add(sum(share) == 1)
    limits = [lp.add(share[s] <= opened[s]) for s in sites]
    best = decomp.Relaxation(lp).solve(deadline)
    prices = best.duals[served], [best.duals[limit] for limit in limits]
    return decomp.Verdict.costs(best.objective, prices, bound=best.objective)


def dual_cut(task, verdict, point):
    price, rents = verdict.witness
    return pays[task[0]] >= price + sum(rents[s] * is_open[s] for s in sites)


model.on_incumbent(
    split=lambda point: [(c, tuple(point[var] for var in is_open)) for c in customers],
    check=cheapest_service,
    cut=dual_cut,
    pays=lambda task: pays[task[0]],
)
result = decomp.solve(model, trace="facilities.jsonl")
print(result)
print("open sites:", [s for s in sites if result[is_open[s]]])
