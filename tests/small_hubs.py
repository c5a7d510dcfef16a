"""Tiny instances of hub exchange, and their optima by brute force, with SciPy's LP for the goods."""

import itertools
import math
import random

import numpy as np
from scipy.optimize import linprog

E, R = "exchange", "routing"


def network(periods, suppliers, consumers):
    """Suppliers are (x, y, capacity, stock), and consumers (x, y, demand)."""
    return {
        "problem": "hub_exchange",
        "periods": periods,
        "suppliers": [
            {"id": f"s{n}", "x": x, "y": y, "capacity": capacity, "stock": stock}
            for n, (x, y, capacity, stock) in enumerate(suppliers)
        ],
        "consumers": [{"id": f"c{n}", "x": x, "y": y, "demand": demand} for n, (x, y, demand) in enumerate(consumers)],
    }


def random_network(seed, most_consumers=4):
    """Stock, trucks and periods are tight, and on the small grid many places coincide."""
    draw = random.Random(seed)
    count, size, unit = draw.choice([2, 2, 3]), draw.choice([3, 50]), draw.choice([1, 1, 0.25])
    periods = draw.choice(
        [[E, R, R], [R, E, R], [E, R], [E, R, E, R], [R, E, R, E], [E, E, R, R]][: 6 if count == 2 else 3]
    )
    demands = [{p: unit * draw.choice([0, 1, 1, 2]) for p in "ab"} for _ in range(min(most_consumers, 6 - count))]
    stocks = [{} for _ in range(count)]
    for p in "ab":
        holders = draw.sample(stocks, draw.choice([1, 2]))
        for _ in range(round(sum(demand[p] for demand in demands) / unit) + draw.choice([0, 0, 1])):
            stock = draw.choice(holders)
            stock[p] = stock.get(p, 0) + unit
    capacities = [unit * draw.choice([4, 5, 7]), *(unit * draw.choice([2, 3, 4, 6]) for _ in stocks[1:])]

    def place():
        return draw.randrange(size), draw.randrange(size)

    suppliers = [(*place(), capacity, stock) for capacity, stock in zip(capacities, stocks, strict=True)]
    return network(periods, suppliers, [(*place(), demand) for demand in demands])


def _at(site):
    return site["x"], site["y"]


def _shortest(supplier, consumers):
    paths = ([supplier, *order, supplier] for order in itertools.permutations(consumers))
    return min(sum(math.dist(_at(a), _at(b)) for a, b in itertools.pairwise(path)) for path in paths)


def _solvable(rows, limits, size):
    if not size:
        return min(limits, default=0) >= -1e-9
    return linprog(np.zeros(size), A_ub=np.array(rows).reshape(-1, size), b_ub=limits).status == 0


def _stocked(data, slots, moves):
    """Whether goods can go on these moves, (from, to, period, capacity), so that no stock is ever negative."""
    columns = list(itertools.product(moves, "ab"))
    rows, limits = [[move == own for own, _ in columns] for move in moves], [move[3] for move in moves]
    for (s, supplier), p, t in itertools.product(enumerate(data["suppliers"]), "ab", range(len(data["periods"]))):
        gone = sum(
            c["demand"].get(p, 0)
            for c, (own, day) in zip(data["consumers"], slots, strict=True)
            if own == s and day <= t
        )
        rows.append([(q == p and day <= t) * ((a == s) - (b == s)) for (a, b, day, _), q in columns])
        limits.append(supplier["stock"].get(p, 0) - gone)
    return _solvable(np.array(rows, dtype=float), limits, len(columns))


def together(data):
    """The optimum with collaboration, or None."""
    suppliers, consumers, periods = data["suppliers"], data["consumers"], list(enumerate(data["periods"]))
    every_slot = [(s, t) for s in range(len(suppliers)) for t, kind in periods if kind == R]
    routings, best = [], math.inf
    for slots in itertools.product(every_slot, repeat=len(consumers)):
        tours = [
            (suppliers[slot[0]], [c for c, own in zip(consumers, slots, strict=True) if own == slot])
            for slot in set(slots)
        ]
        if all(sum(sum(c["demand"].values()) for c in stops) <= supplier["capacity"] for supplier, stops in tours):
            routings.append((sum(_shortest(*tour) for tour in tours), slots))
    for (length, slots), hub in itertools.product(sorted(routings), range(len(suppliers))):
        moves = [
            (*ends, t, supplier["capacity"])
            for s, supplier in enumerate(suppliers)
            for ends in ((s, hub), (hub, s))
            for t, kind in periods
            if s != hub and kind == E
        ]
        if length < best and _stocked(data, slots, moves):
            for chosen in itertools.chain(*(itertools.combinations(moves, n) for n in range(len(moves) + 1))):
                total = length + sum(math.dist(_at(suppliers[a]), _at(suppliers[b])) for a, b, _, _ in chosen)
                if total < best - 1e-9 and _stocked(data, slots, chosen):
                    best = total
    return None if best == math.inf else best


def apart(data):
    """The optimum without collaboration, or None."""
    suppliers, consumers = data["suppliers"], data["consumers"]
    pairs = [(s, c) for s in suppliers for c in consumers if any(c["demand"][p] for p in s["stock"])]
    options = []
    for tours in itertools.product(range(-1, data["periods"].count(R)), repeat=len(pairs)):
        visits = [(s, c, (s["id"], tour)) for (s, c), tour in zip(pairs, tours, strict=True) if tour >= 0]
        owners = {slot: s for s, _, slot in visits}
        length = sum(_shortest(s, [c for _, c, own in visits if own == slot]) for slot, s in owners.items())
        if all(
            any(c is own and p in s["stock"] for s, own, _ in visits) for c in consumers for p in "ab" if c["demand"][p]
        ):
            options.append((length, visits, owners))
    for length, visits, owners in sorted(options, key=lambda option: option[0]):
        columns = list(itertools.product(visits, "ab"))
        rows = [([own == slot for (_, _, own), _ in columns], s["capacity"]) for slot, s in owners.items()]
        for p in "ab":
            rows += [([own is s and q == p for (own, _, _), q in columns], s["stock"].get(p, 0)) for s in suppliers]
            rows += [([-(own is c and q == p) for (_, own, _), q in columns], -c["demand"][p]) for c in consumers]
        if _solvable(np.array([row for row, _ in rows], dtype=float), [limit for _, limit in rows], len(columns)):
            return length
    return None
