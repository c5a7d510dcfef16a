"""Labelling for paths from the depot, under the ng-route relaxation and with subset-row cuts.

A label is a path's reduced cost, its load in whole units, its use of further resources, and its bits: the customers
that it remembers, and the cuts of which it has served an odd number. Every elementary path is dominated by a label,
unless no completion could bring it below the threshold. So labels bound all completions of a path from the other end.

`graph` is: arc costs, units, capacity, further uses, their limits, and for each node the bits that it keeps and the
bits that it flips, then the cuts' penalties and the number of words that hold customers.
`labels` is, for each node and by rising load: cost, least cost so far, bits, uses, and the count up to each load.
"""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from subproblems.compiled import compiled, compiled_helper

ONE = np.uint64(1)


@compiled_helper
def penalty(word: Any, first: int, penalties: Any) -> float:
    """Of the cuts whose bits are set in a word, which begins with cut number `first`."""
    total = 0.0
    while word:
        total += penalties[first + np.int64(trailing_zeros(word))]
        word &= word - ONE
    return total


@compiled_helper
def joins(graph: Any, labels: Any, node: int, budget: float, units: int, bits: Any, used: Any) -> bool:
    """Whether a label at the node, of so many units at most, completes a path with these bits and uses in budget."""
    limits, penalties, words = graph[4], graph[7], graph[8]
    cost, least, their_bits, their_uses, ends = labels
    index = ends[node, units] - 1
    while index >= 0 and least[node, index] < budget:
        total = cost[node, index]
        if total < budget:
            for word in range(words):
                if bits[word] & their_bits[node, index, word]:
                    total = np.inf
            for resource in range(len(limits)):
                if used[resource] + their_uses[node, index, resource] > limits[resource]:
                    total = np.inf
            for word in range(words, len(bits)):
                if total < budget:
                    total += penalty(bits[word] & their_bits[node, index, word], 64 * (word - words), penalties)
            if total < budget:
                return True
        index -= 1
    return False


@compiled_helper
def _completes(graph: Any, opposite: Any, node: int, budget: float, units: int, bits: Any, used: Any) -> bool:
    arcs = graph[0]
    if arcs[node, 0] < budget:
        return True
    least, ends = opposite[1], opposite[4]
    for other in range(1, len(arcs)):
        rest, last = budget - arcs[node, other], ends[other, units] - 1
        if last >= 0 and least[other, last] < rest and joins(graph, opposite, other, rest, units, bits, used):
            return True
    return False


@compiled_helper
def _dominance_steps(
    graph: Any, labels: Any, node: int, count: int, own: float, bits: Any, used: Any, exact: bool
) -> int:
    """How many labels were compared with a new one; negative if one of them dominates it."""
    penalties, words = graph[7], graph[8]
    cost, least, their_bits, their_uses, _ = labels
    index = count - 1
    while index >= 0 and least[node, index] <= own:
        total = cost[node, index]
        if total <= own:
            for resource in range(len(used)):
                if their_uses[node, index, resource] > used[resource]:
                    total = np.inf
            if exact:
                for word in range(words):
                    if their_bits[node, index, word] & ~bits[word]:
                        total = np.inf
                for word in range(words, len(bits)):
                    extra = (
                        their_bits[node, index, word] & ~bits[word]
                    )  # it may pay for these where the new one does not
                    while extra and total <= own:
                        total += penalties[64 * (word - words) + np.int64(trailing_zeros(extra))]
                        extra &= extra - ONE
            if total <= own:
                return index - count
        index -= 1
    return count - index


@compiled_helper
def _least_completion(arcs: Any, opposite: Any, node: int, units: int) -> float:
    """A bound on the way from the node back to the depot, with so many units."""
    least, ends, bound = opposite[1], opposite[4], arcs[node, 0]
    for other in range(1, len(arcs)):
        if ends[other, units]:
            bound = min(bound, arcs[node, other] + least[other, ends[other, units] - 1])
    return bound  # type: ignore[no-any-return]


@compiled_helper
def _extensions(graph: Any, labels: Any, order: Any, node: int, before: int, limit: float, new: Any) -> int:
    """Extend the labels of `before` units to the node, into `new`. Gives how many stay below the limit, or -1."""
    arcs, _, _, uses, limits, kept, flipped, penalties, words = graph
    cost, _, bits, used, ends = labels
    new_cost, new_bits, new_used = new
    if before == 0:
        new_cost[0] = arcs[0, node]
        for word in range(bits.shape[2]):
            new_bits[0, word] = flipped[node, word]
        for resource in range(len(limits)):
            new_used[0, resource] = uses[node, resource]
        return int(arcs[0, node] < limit)
    found, own_word, own_bit = 0, node >> 6, ONE << np.uint64(node & 63)
    for place in range(len(arcs)):
        other = order[node, place]
        if other == 0:
            break
        for index in range(ends[other, before - 1], ends[other, before]):
            total = cost[other, index] + arcs[other, node]
            if total >= limit:
                break  # labels of one load are sorted by cost
            if bits[other, index, own_word] & own_bit:
                continue
            if found == len(new_cost):
                return -1
            for resource in range(len(limits)):
                new_used[found, resource] = used[other, index, resource] + uses[node, resource]
                if new_used[found, resource] > limits[resource]:
                    total = np.inf
            for word in range(bits.shape[2]):
                remembered = bits[other, index, word] & kept[node, word]
                new_bits[found, word] = remembered ^ flipped[node, word]
                if word >= words:
                    total += penalty(remembered & flipped[node, word], 64 * (word - words), penalties)
            new_cost[found] = total
            found += total < limit
    return found


@compiled_helper
def _keep(
    graph: Any, labels: Any, opposite: Any, node: int, load: int, threshold: float, exact: bool, new: Any, ranks: Any
) -> int:
    """Keep the new labels that are of use, cheapest first. Gives the comparisons made, or -1 if room ran out."""
    cost, least, bits, used, ends = labels
    capacity, count, steps = graph[2], ends[node, load], 0
    for rank in ranks:
        own, own_bits, own_used = new[0][rank], new[1][rank], new[2][rank]
        compared = _dominance_steps(graph, labels, node, count, own, own_bits, own_used, exact)
        steps += abs(compared)
        if compared < 0:
            continue
        if 2 * load <= capacity or _completes(
            graph, opposite, node, threshold - own, capacity - load, own_bits, own_used
        ):
            if count == cost.shape[1]:
                return -1
            cost[node, count], least[node, count] = own, min(own, least[node, count - 1]) if count else own
            for word in range(len(own_bits)):
                bits[node, count, word] = own_bits[word]
            for resource in range(len(own_used)):
                used[node, count, resource] = own_used[resource]
            count += 1
    ends[node, load] = count
    return steps


@compiled
def label(
    graph: Any, labels: Any, opposite: Any, order: Any, most: int, threshold: float, exact: bool, steps: int
) -> bool:
    """Fill `labels` up to `most` units, by way of each node's predecessors in `order`. False if room or steps ran out.

    Past half of the capacity, a label is kept only if one of `opposite` completes it: those must reach to the half,
    and may be `labels` themselves where costs are symmetric. Unless `exact`, dominance ignores the bits.
    """
    arcs, units, capacity, _, limits = graph[:5]
    _, least, bits, _, ends = labels
    size, room, width = bits.shape
    new = np.empty(4 * room), np.empty((4 * room, width), dtype=np.uint64), np.empty((4 * room, len(limits)))
    ends[:] = 0
    for load in range(1, most + 1):
        for node in range(1, size):
            ends[node, load] = count = ends[node, load - 1]
            if load < units[node]:
                continue
            limit = least[node, count - 1] if count and not exact and not len(limits) else np.inf
            if 2 * load > capacity:
                limit = min(limit, threshold - _least_completion(arcs, opposite, node, capacity - load))
            found = _extensions(graph, labels, order, node, load - units[node], limit, new)
            if found > 0:
                found = _keep(graph, labels, opposite, node, load, threshold, exact, new, np.argsort(new[0][:found]))
            steps -= found
            if found < 0 or steps < 0:
                return False
    return True


@compiled
def useful_arcs(graph: Any, labels: Any, opposite: Any, threshold: float) -> Any:
    """The arcs on which a label from each end joins to a route below the threshold."""
    arcs, capacity = graph[0], graph[2]
    cost, _, bits, used, ends = labels
    useful = np.zeros(arcs.shape, dtype=np.bool_)
    for node in range(1, len(arcs)):
        last = opposite[4][node, capacity] - 1
        useful[0, node] = last >= 0 and arcs[0, node] + opposite[1][node, last] < threshold
        for load in range(1, capacity + 1):
            for index in range(ends[node, load - 1], ends[node, load]):
                budget, own_bits, own_used = threshold - cost[node, index], bits[node, index], used[node, index]
                useful[node, 0] |= arcs[node, 0] < budget
                for other in range(1, len(arcs)):
                    if not useful[node, other] and arcs[node, other] < np.inf:
                        rest = budget - arcs[node, other]
                        useful[node, other] = joins(graph, opposite, other, rest, capacity - load, own_bits, own_used)
    return useful
