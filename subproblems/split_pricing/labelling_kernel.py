"""The compiled labelling of `pricer`: ng-routes that fill a knapsack slot by slot.

A label is a path with a reduced cost, a load, and the neighbours of its customer that it remembers. It dominates those
at the same customer and slot that are no better in all three. A relaxed search gives all labels in a cell the least of
their loads. So each beginning of a route that keeps the limit is dominated by some label, from either end. A label is
therefore of no use unless one of a relaxed search from the other end completes it below the threshold.
"""

from typing import Any, NamedTuple

import numpy as np

from subproblems.compiled import compiled, compiled_helper, inlined
from subproblems.split_pricing.graph import MEMORIES, Graph, Labels, Subsets, Table


class Search(NamedTuple):
    """A cell holds the loads that agree but for the last `shift` bits.

    A search that is not `relaxed` is a heuristic: it keeps the cheapest label of each cell, with its true load.
    """

    shift: int
    relaxed: bool
    threshold: float
    completed: bool  # whether there are labels from the other end
    steps: int


@compiled
def label(
    graph: Graph, subsets: Subsets, labels: Labels, opposite: Labels, table: Table, front: Any, search: Search
) -> tuple[bool, Any, Any]:
    """Whether the labels and steps sufficed, and for each slot and customer the best path that ends there.

    That is its cost, if below the threshold, and its label.
    """
    nodes, slots = len(graph.arcs), len(graph.room) - 1
    costs, ends = np.full((slots + 1, nodes), np.inf), np.zeros((slots + 1, nodes), dtype=np.int64)
    cheapest, fronts = np.zeros(nodes), np.zeros(nodes + 1, dtype=np.int64)
    size, steps, spans = 0, search.steps, labels.spans
    for slot in range(slots + 1):
        for served in range(1, -1, -1):
            for node in range(1, nodes):
                others = opposite.spans[1 - served, slots - slot, node]
                below = _allow(graph, table, opposite, others, slot, search)
                start, cells = size, (0, -1, 0)
                if below > -np.inf and served:
                    cells = _serve(graph, subsets, labels, table, node, slot, below, search)
                elif below > -np.inf and slot < slots:
                    cells = _arrive(graph, labels, table, node, slot, below, (front, fronts, cheapest), search)
                size = _keep(table, labels, size, cells, opposite, others, graph.room[0], search)
                spans[served, slot, node, 0], spans[served, slot, node, 1], steps = start, size, steps - cells[2]
                if size + table.cost.size > len(labels.cost) or steps < 0:
                    return False, costs, ends
                if not served:
                    continue
                listed, cheapest[node] = fronts[node], np.inf
                for own in range(start, size):
                    if labels.cost[own] < cheapest[node]:
                        listed -= listed > fronts[node] and labels.load[front[listed - 1]] == labels.load[own]
                        cheapest[node], front[listed], listed = labels.cost[own], own, listed + 1
                        cost = labels.cost[own] + graph.arcs[node, 0] + graph.closing[slot]
                        if labels.load[own] <= graph.limits[slot] and cost < search.threshold:
                            costs[slot, node], ends[slot, node] = cost, own
                fronts[node + 1] = listed
    return True, costs, ends


@inlined
def _allow(graph: Graph, table: Table, opposite: Labels, others: Any, slot: int, search: Search) -> float:
    """Fill `table.allowed` from the `others`, whatever they remember, and give its largest entry."""
    if graph.room[slot] < 0 or (search.completed and others[0] == others[1]):
        return -np.inf
    other, best = others[0], -np.inf if search.completed else np.inf
    for cell in range(graph.room[slot] >> search.shift, -1, -1):
        while search.completed and other < others[1] and opposite.load[other] + (cell << search.shift) <= graph.room[0]:
            best, other = max(best, search.threshold - opposite.cost[other]), other + 1
        table.allowed[cell] = best
    return best


@inlined
def _serve(
    graph: Graph, subsets: Subsets, labels: Labels, table: Table, node: int, slot: int, below: float, search: Search
) -> tuple[int, int, int]:
    """Enter the paths whose delivery to a customer ends at a slot. Gives their first and last cell, and the steps."""
    low, high, steps, room = len(table.filled), -1, 0, graph.room[slot]
    for count in range(1, min(subsets.spans.shape[2] - 1, slot) + 1):
        start, end = subsets.spans[node, slot - count, count, 0], subsets.spans[node, slot - count, count, 1]
        arrivals = labels.spans[0, slot - count, node]
        for parent in range(arrivals[0], arrivals[1] if end > start else 0):
            base, loaded, memory = labels.cost[parent], labels.load[parent], labels.memory[parent]
            while end > start and loaded + subsets.load[end - 1] > room:
                end -= 1
            for choice in range(end - 1, start - 1, -1):
                cost, load, steps = base + subsets.cost[choice], loaded + subsets.load[choice], steps + 1
                if cost >= below:
                    break
                if cost < table.allowed[load >> search.shift]:
                    low, high = min(low, load >> search.shift), max(high, load >> search.shift)
                    _enter(table, load, memory, cost, parent, choice, search)
    return low, high, steps


@inlined
def _arrive(
    graph: Graph, labels: Labels, table: Table, node: int, slot: int, below: float, best: Any, search: Search
) -> tuple[int, int, int]:
    """The same for the paths that come to a customer. `best` lists each customer's cheapest labels for their loads."""
    front, fronts, cheapest = best
    low, high, steps = len(table.filled), -1, 0
    if graph.arcs[0, node] + graph.opening[slot] < below:
        low = high = graph.opening_load[slot] >> search.shift
        _enter(table, graph.opening_load[slot], 0, graph.arcs[0, node] + graph.opening[slot], -1, node, search)
    for before in graph.order[node]:
        arc, passed = graph.arcs[before, node], graph.memories[node, before]
        if not cheapest[before] + arc < below:
            continue
        forgets = passed[0] == passed[MEMORIES - 1]
        start = fronts[before] if forgets else labels.spans[1, slot, before, 0]
        end = fronts[before + 1] if forgets else labels.spans[1, slot, before, 1]
        steps += end - start
        for at in range(start, end):
            parent = front[at] if forgets else at
            cost, load, memory = labels.cost[parent] + arc, labels.load[parent], passed[labels.memory[parent]]
            if memory >= 0 and cost < table.allowed[load >> search.shift]:
                low, high = min(low, load >> search.shift), max(high, load >> search.shift)
                _enter(table, load, memory, cost, parent, node, search)
    return low, high, steps


@inlined
def _enter(table: Table, load: int, memory: int, cost: float, parent: int, choice: int, search: Search) -> None:
    cell = load >> search.shift
    filled = table.filled[cell]
    if search.relaxed:
        table.load[cell] = min(table.load[cell], load) if filled else load
        if not filled >> memory & 1 or cost < table.cost[cell, memory]:
            table.filled[cell] = filled | 1 << memory
            table.cost[cell, memory], table.parent[cell, memory], table.choice[cell, memory] = cost, parent, choice
    elif not filled or cost < table.cost[cell, 0]:
        table.filled[cell], table.load[cell] = memory + 1, load
        table.cost[cell, 0], table.parent[cell, 0], table.choice[cell, 0] = cost, parent, choice


@compiled_helper
def _keep(
    table: Table, labels: Labels, size: int, cells: Any, opposite: Labels, others: Any, most: int, search: Search
) -> int:
    """Move the candidates that none dominates, and that one of the `others` completes, to the labels."""
    least, last = table.least, others[1] - 1
    for memory in range(MEMORIES if search.relaxed and cells[0] <= cells[1] else 1):
        least[memory] = np.inf
    for cell in range(cells[0], cells[1] + 1):
        filled, load, place = table.filled[cell], table.load[cell], 0
        table.filled[cell], sole = 0, filled - 1
        filled = filled if search.relaxed else min(filled, 1)
        while filled:
            if filled & 1 and table.cost[cell, place] < least[place]:
                cost, memory, larger = table.cost[cell, place], place if search.relaxed else sole, place
                while larger < (MEMORIES if search.relaxed else 1):
                    least[larger], larger = min(least[larger], cost), (larger + 1) | place
                useful = not search.completed
                while not useful and last >= others[0] and opposite.load[last] + load > most:
                    last -= 1
                for other in range(others[0] - 1 if useful else last, others[0] - 1, -1):
                    if cost + opposite.cost[other] < search.threshold and not memory & opposite.memory[other]:
                        useful = True
                        break
                if useful:
                    labels.cost[size], labels.load[size], labels.memory[size] = cost, load, memory
                    labels.parent[size], labels.choice[size] = table.parent[cell, place], table.choice[cell, place]
                    size += 1
            step = 1 if filled & 254 else 8
            filled, place = filled >> step & (1 << 64 - step) - 1, place + step
    return size


@compiled_helper
def trace(subsets: Subsets, labels: Labels, ends: Any, stops: Any, pallets: Any) -> None:
    """For each of the labels `ends`, write its customers from the last, and the bits of their pallets."""
    for route in range(len(ends)):
        own, stop = ends[route], 0
        while own >= 0:
            arrival = labels.parent[own]
            stops[route, stop], pallets[route, stop] = labels.choice[arrival], subsets.pallets[labels.choice[own]]
            own, stop = labels.parent[arrival], stop + 1
