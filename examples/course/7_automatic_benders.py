"""Depots open before the season's demand is known. A plain gurobipy script, and five lines that decompose it."""

import gurobipy as gp

rent, capacity = {"north": 90, "south": 75, "east": 60}, 30
freight = {"north": [1, 4, 5], "south": [5, 1, 3], "east": [3, 4, 1]}
seasons = {"slack": (0.3, [8, 5, 6]), "usual": (0.5, [14, 12, 9]), "peak": (0.2, [22, 19, 15])}

mine = gp.Model()
is_open = mine.addVars(rent, vtype="B", obj=rent, name="open")
for season, (chance, demand) in seasons.items():
    cost = {(depot, town): chance * freight[depot][town] for depot in rent for town in range(3)}
    ship = mine.addVars(cost, obj=cost, name=f"ship_{season}")
    mine.addConstrs(ship.sum("*", town) == demand[town] for town in range(3))
    mine.addConstrs(ship.sum(depot, "*") <= capacity * is_open[depot] for depot in rent)

import decomp

model = decomp.benders(decomp.import_model(mine), master=is_open)
result = decomp.solve(model, trace="seasons.jsonl")
print(result)
print(result[is_open])
