"""Items go into the fewest bins. A column is one bin's content, and a knapsack finds the next."""

import decomp

size, capacity = [68, 61, 57, 52, 49, 46, 44, 41, 39, 37, 35, 33, 31, 28, 26, 23, 17, 13], 100
items = range(len(size))

model = decomp.Model()
packed = {item: model.add(decomp.total([]) == 1) for item in items}


def knapsack(duals, decisions, deadline):
    pricing = decomp.Model(maximize=True)
    put = [pricing.binary(cost=duals[packed[item]]) for item in items]
    pricing.add(sum(size[item] * put[item] for item in items) <= capacity)
    for pair in decisions:
        one, other = put[pair.first], put[pair.second]
        pricing.add(one == other if pair.together else one + other <= 1)
    best = decomp.solve(pricing, time_limit=None, workers=1, deadline=deadline)
    deadline.check()
    content = tuple(item for item in items if best[put[item]])
    column = decomp.Column(content, cost=1, entries={packed[item]: 1 for item in content})
    return decomp.Priced([column], bound=1 - best.bound)


model.on_duals(
    price=knapsack,
    branch=decomp.ryan_foster(packed),
    columns=[decomp.Column((item,), cost=1, entries={packed[item]: 1}) for item in items],
    most=len(items),
    whole_costs=True,
)
result = decomp.solve(model, trace="bins.jsonl")
print(result, *([size[item] for item in column.content] for column in result.plan.columns), sep="\n")
