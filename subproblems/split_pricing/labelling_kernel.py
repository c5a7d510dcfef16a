"""The compiled labelling of `pricer`: ng-routes from the last stop, which fill a knapsack slot by slot.

A label is a path that has filled some slots. It has a reduced cost, a load in whole units, and the neighbours of its
customer that it remembers. It dominates those at the same customer and slot that are no better in all three. Loads are
rounded down at each stop, so no route that keeps the knapsack's limit is lost.
"""

from typing import Any, NamedTuple

import numpy as np

from subproblems.compiled import compiled, compiled_helper, inlined

MEMORIES = 64
"""The subsets of a customer's six neighbours."""
FINE = 16
"""Within a stop, each pallet's load is rounded down to this part of a unit."""
COST, LOAD, MEMORY, PARENT, CHOICE = range(5)


class Table(NamedTuple):
    """The cheapest candidate for each load and memory at one customer and slot. `filled` has a bit for each memory."""

    cost: Any
    parent: Any
    choice: Any
    filled: Any
    least: Any


class Labels(NamedTuple):
    cost: Any
    load: Any
    memory: Any
    parent: Any
    choice: Any


class Choices(NamedTuple):
    """Sets of one customer's pallets, as bits. `spans[node, slot, count]` gives the range of those with a count."""

    cost: Any
    load: Any
    pallets: Any
    spans: Any


@compiled
def choose(graph: Any, choices: Choices, work: Any) -> int:
    """List the sets of pallets that no other of the same count beats in cost and load. Gives -1 if they are too many.

    The heaviest pallets take the slots with the least factors, which gives a set its least load.
    """
    slots, total = len(graph.factors), 0
    costs, loads, sets = work
    sizes, level = np.zeros(slots + 1, dtype=np.int64), graph.factors[0] == graph.factors[-1]
    for node in range(1, len(graph.arcs)):
        begin, end = graph.first[node], graph.first[node + 1]
        for slot in range(slots):
            most = min(end - begin, slots - slot)
            if level and slot:
                choices.spans[node, slot] = choices.spans[node, 0]
                continue
            sizes[:], costs[0, 0], loads[0, 0], sets[0, 0] = 0, 0.0, 0, 0
            sizes[0] = 1
            for turn in range(end - begin):
                pallet = end - 1 - turn if graph.factors[0] < graph.factors[-1] else begin + turn
                for count in range(min(turn + 1, most), 0, -1):
                    load = graph.factors[slot + count - 1] * graph.weights[pallet] - graph.lightest[slot + count - 1]
                    cost, units = graph.pallet_costs[pallet] + graph.price * load, int(load / graph.unit * FINE)
                    room = FINE * (graph.room[slot + count] + 1) - 1
                    sizes[count] = _merge(work, sizes, count, cost, units, 1 << (pallet - begin), room)
                    if sizes[count] < 0:
                        return -1
            for count in range(1, most + 1):
                start = total
                if total + sizes[count] > len(choices.cost):
                    return -1
                for at in range(sizes[count]):
                    total -= total > start and choices.load[total - 1] == loads[count, at] // FINE
                    choices.cost[total] = costs[count, at] + graph.count_costs[begin + count - 1]
                    choices.load[total], choices.pallets[total] = loads[count, at] // FINE, sets[count, at]
                    total += 1
                choices.spans[node, slot, count, 0], choices.spans[node, slot, count, 1] = start, total
    return total


@compiled_helper
def _merge(work: Any, sizes: Any, count: int, cost: float, units: int, bit: int, room: int) -> int:
    """Merge the sets of `count` pallets with those of one fewer plus a new pallet, by rising load and falling cost."""
    costs, loads, sets = work
    spare, old, new, size = len(costs) - 1, 0, 0, 0
    if sizes[count] + sizes[count - 1] > costs.shape[1]:
        return -1
    while old < sizes[count] or new < sizes[count - 1]:
        if new == sizes[count - 1] or (old < sizes[count] and loads[count, old] <= loads[count - 1, new] + units):
            own, load, pallets = costs[count, old], loads[count, old], sets[count, old]
            old += 1
        else:
            own, load, pallets = costs[count - 1, new] + cost, loads[count - 1, new] + units, sets[count - 1, new] | bit
            new += 1
        if load <= room and (size == 0 or own < costs[spare, size - 1]):
            size -= size > 0 and loads[spare, size - 1] == load
            costs[spare, size], loads[spare, size], sets[spare, size] = own, load, pallets
            size += 1
    for at in range(size):
        costs[count, at], loads[count, at], sets[count, at] = costs[spare, at], loads[spare, at], sets[spare, at]
    return size


@inlined
def _enter(table: Table, load: int, memory: int, cost: float, parent: int, choice: int) -> None:
    if not table.filled[load] >> memory & 1 or cost < table.cost[load, memory]:
        table.filled[load] |= 1 << memory
        table.cost[load, memory], table.parent[load, memory], table.choice[load, memory] = cost, parent, choice


@compiled_helper
def _keep(table: Table, labels: Labels, size: int, low: int, high: int, exact: bool) -> int:
    """Move the candidates that none dominates to the labels. If not `exact`, memories do not count in that."""
    least = table.least
    least[:] = np.inf
    for load in range(low, high + 1):
        filled, memory, start = table.filled[load], 0, size
        table.filled[load] = 0
        while filled:
            if not filled & 255:
                filled, memory = filled >> 8 & (1 << 56) - 1, memory + 8
                continue
            if filled & 1 and table.cost[load, memory] < least[memory * exact]:
                size = size if exact else start
                cost = labels.cost[size] = table.cost[load, memory]
                labels.load[size], labels.memory[size] = load, memory
                labels.parent[size], labels.choice[size] = table.parent[load, memory], table.choice[load, memory]
                size, larger = size + 1, memory * exact
                while larger < (MEMORIES if exact else 1):
                    least[larger] = min(least[larger], cost)
                    larger = (larger + 1) | memory * exact
            filled, memory = filled >> 1 & (1 << 63) - 1, memory + 1
    return size


@compiled
def completions(graph: Any, choices: Choices) -> Any:
    """Bounds on the cost of the rest of a route, on arriving at a customer and on leaving it, for each slot."""
    nodes, slots = len(graph.arcs), len(graph.factors)
    arriving, leaving = np.full((slots + 1, nodes), np.inf), np.full((slots + 1, nodes), np.inf)
    for slot in range(slots, -1, -1):
        for node in range(1, nodes):
            for count in range(1, min(graph.first[node + 1] - graph.first[node], slots - slot) + 1):
                start, end = choices.spans[node, slot, count]
                if end > start:
                    arriving[slot, node] = min(arriving[slot, node], choices.cost[end - 1] + leaving[slot + count, node])
        for node in range(1, nodes):
            best = graph.arcs[0, node] + graph.closing[slot]
            for other in range(1, nodes):
                best = min(best, graph.arcs[other, node] + arriving[slot, other])
            leaving[slot, node] = best
    return arriving, leaving


@compiled
def label(graph: Any, choices: Choices, labels: Labels, table: Table, exact: bool, steps: int, ends: Any) -> int:
    """Write into `ends` the least reduced cost below 0 for each first stop and count of pallets, and its label.

    Gives the steps that are left, which are below 0 if they or the labels ran out.
    """
    nodes, slots = len(graph.arcs), len(graph.factors)
    arriving, leaving = completions(graph, choices)
    arrived, served = np.zeros((nodes, slots + 1, 2), dtype=np.int64), np.zeros((nodes, 2), dtype=np.int64)
    cheapest, fronts = np.zeros(nodes), np.zeros((nodes, 2), dtype=np.int64)
    front = np.empty(nodes * len(table.filled), dtype=np.int32)
    size, most = 0, len(labels.cost) - table.cost.size
    for node in range(1, nodes):
        labels.cost[size], labels.load[size], labels.memory[size] = graph.arcs[node, 0], 0, 0
        labels.parent[size], labels.choice[size] = -1, node
        arrived[node, 0, 0], arrived[node, 0, 1], size = size, size + 1, size + 1
    for slot in range(1, slots + 1):
        room, listed = graph.room[slot], 0
        for node in range(1, nodes):
            low, high, below = room + 1, -1, -leaving[slot, node]
            for count in range(1, min(graph.first[node + 1] - graph.first[node], slot) + 1):
                start, end = choices.spans[node, slot - count, count]
                for parent in range(arrived[node, slot - count, 0], arrived[node, slot - count, 1]):
                    base, loaded, memory = labels.cost[parent], labels.load[parent], labels.memory[parent]
                    for choice in range(end - 1, start - 1, -1):
                        steps -= 1
                        cost, load = base + choices.cost[choice], loaded + choices.load[choice]
                        if cost >= below:
                            break
                        if load <= room:
                            low, high = min(low, load), max(high, load)
                            _enter(table, load, memory, cost, parent, choice)
            served[node, 0], size = size, _keep(table, labels, size, low, high, exact)
            served[node, 1], fronts[node, 0], cheapest[node] = size, listed, np.inf
            for own in range(served[node, 0], size):
                if labels.cost[own] < cheapest[node]:
                    listed -= listed > fronts[node, 0] and labels.load[front[listed - 1]] == labels.load[own]
                    cheapest[node], front[listed] = labels.cost[own], own
                    listed += 1
                    cost = labels.cost[own] + graph.arcs[0, node] + graph.closing[slot]
                    if labels.load[own] <= graph.limits[slot] and cost < ends[0][node, slot]:
                        ends[0][node, slot], ends[1][node, slot] = cost, own
            fronts[node, 1] = listed
            if size > most or steps < 0:
                return -1
        for node in range(1, nodes if slot < slots else 0):
            low, high, below = room + 1, -1, -arriving[slot, node]
            for later in graph.order[node]:
                arc, passed = graph.arcs[node, later], graph.memories[node, later]
                if not cheapest[later] + arc < below:
                    continue
                forgets = passed[0] == passed[MEMORIES - 1]  # then only the cheapest for each load counts
                start, end = fronts[later] if forgets else served[later]
                steps -= end - start
                for at in range(start, end):
                    parent = front[at] if forgets else at
                    cost, load, memory = labels.cost[parent] + arc, labels.load[parent], passed[labels.memory[parent]]
                    if memory >= 0 and cost < below:
                        low, high = min(low, load), max(high, load)
                        _enter(table, load, memory, cost, parent, node)
            arrived[node, slot, 0], size = size, _keep(table, labels, size, low, high, exact)
            arrived[node, slot, 1] = size
            if size > most:
                return -1
    return max(steps, 0)


@compiled
def trace(graph: Any, choices: Choices, labels: Labels, last: Any, stops: Any, pallets: Any) -> None:
    """For each of the `last` labels, write its stops in their order of delivery, and their pallets from the door."""
    for route in range(len(last)):
        own, stop, slot = last[route], 0, 0
        while own >= 0:
            node, bits = labels.choice[labels.parent[own]], choices.pallets[labels.choice[own]]
            stops[route, stop] = node
            begin, end = graph.first[node], graph.first[node + 1]
            for turn in range(end - begin):
                pallet = begin + turn if graph.factors[0] < graph.factors[-1] else end - 1 - turn
                if bits >> (pallet - begin) & 1:
                    pallets[route, slot] = pallet
                    slot += 1
            own, stop = labels.parent[labels.parent[own]], stop + 1
