import itertools
import math

import networkx as nx

import decomp

places = [(0, 0), (1, 3), (3, 1), (20, 0), (21, 4), (23, 1), (9, 15), (11, 18), (13, 14)]
towns, model = range(len(places)), decomp.Model()
roads = list(itertools.combinations(towns, 2))
drive = {(a, b): model.binary(cost=math.dist(places[a], places[b]), name=f"drive[{a},{b}]") for a, b in roads}
for town in towns:
    model.add(sum(drive[road] for road in roads if town in road) == 2)


def subtours(point):
    for loop in nx.connected_components(nx.Graph(road for road in roads if point[drive[road]])):
        if len(loop) < len(towns):
            yield sum(drive[road] for road in itertools.combinations(sorted(loop), 2)) <= len(loop) - 1


model.lazy(subtours)
result = decomp.solve(model, trace="subtours.jsonl")
print(result)
