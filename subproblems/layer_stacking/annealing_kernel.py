"""The compiled loop of `annealing`.

A truck's slot 2 * column + row holds a pile, which may be empty. Where pallets may stand in the middle, every pallet
that is alone in its column does. Faults are measured in typical layers. A gap in a compact load, or a day out of its
order, is an infinite fault, so no move brings one about.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from subproblems.compiled import compiled, compiled_helper

Array = Any


class Limits(NamedTuple):
    room: float
    least: float
    shorts: int
    step: float
    base_weight: float
    max_weight: float
    empty_weight: float
    front: float
    rear: float
    front_limit: float
    rear_limit: float
    centre: float
    rearmost: float
    tilt: float
    compact: bool
    middle: bool
    ordered: bool
    layer_height: float
    layer_weight: float


HEIGHT, WEIGHT, FAULT = 0, 1, 2
"""The columns of `figures`, with a row for each pile. `kinds` has the first two, and then:"""
DAY, FAMILY, LIMIT = 2, 3, 4


@compiled_helper
def _measure(pile: int, stacks: Array, sizes: Array, figures: Array, kinds: Array, seen: Array, limits: Limits) -> None:
    height = weight = fault = 0.0
    for level in range(sizes[pile]):
        kind = stacks[pile, level]
        height += kinds[kind, HEIGHT]
        weight += kinds[kind, WEIGHT]
        if kinds[kind, LIMIT] < sizes[pile]:
            family = int(kinds[kind, FAMILY])
            seen[family] += 1
            fault += seen[family] > kinds[kind, LIMIT]
    if len(seen) > 1:
        for level in range(sizes[pile]):
            seen[int(kinds[stacks[pile, level], FAMILY])] = 0
    figures[pile, HEIGHT] = height
    figures[pile, WEIGHT] = weight + limits.base_weight if sizes[pile] else 0.0
    figures[pile, FAULT] = fault + max(0.0, height - limits.room) / limits.layer_height


@compiled_helper
def _fault(truck: int, at: Array, figures: Array, limits: Limits) -> float:
    weight = moment = lean = fault = short = shortest = steep = 0.0
    left_before = right_before = 0.0
    begins = singles = 0
    for column in range(at.shape[1] // 2):
        one, other = at[truck, 2 * column], at[truck, 2 * column + 1]
        left, right = figures[one, HEIGHT], figures[other, HEIGHT]
        if left > 0 or right > 0:
            both = figures[one, WEIGHT] + figures[other, WEIGHT]
            weight += both
            moment += both * column
            fault += figures[one, FAULT] + figures[other, FAULT]
            for height in (left, right):
                if 0 < height < limits.least:
                    miss = min(limits.least - height, height + limits.layer_height)  # it may as well be taken apart
                    short += miss
                    shortest = max(shortest, miss)
            if limits.middle and (left == 0 or right == 0):
                left = right = left + right
            else:
                lean += figures[one, WEIGHT] - figures[other, WEIGHT]
            singles += left == 0 or right == 0
            begins += int(left > 0 and left_before == 0) + 1000 * int(right > 0 and right_before == 0)
            if limits.step < limits.room:
                for height, next_to in ((left, right), (left, left_before), (right, right_before)):
                    if height > 0 and next_to > 0:
                        steep += max(0.0, abs(height - next_to) - limits.step)
        left_before, right_before = left, right
    if limits.compact and (singles > 1 or begins % 1000 > 1 or begins // 1000 > 1):
        return math.inf
    if not begins:
        return 0.0
    span, gross = limits.rear - limits.front, weight + limits.empty_weight
    on_rear = (moment - limits.front * weight) / span
    excess = max(0.0, weight - limits.max_weight) + max(0.0, abs(lean) - limits.tilt * gross)
    excess += max(0.0, weight - on_rear - limits.front_limit) + max(0.0, on_rear - limits.rear_limit)
    excess += max(0.0, moment + limits.empty_weight * limits.centre - limits.rearmost * gross) / span
    return fault + (short - limits.shorts * shortest + steep) / limits.layer_height + excess / limits.layer_weight


@compiled_helper
def _count_days(pile: int, truck: int, sign: int, stacks: Array, sizes: Array, kinds: Array, days: Array) -> None:
    for level in range(sizes[pile]):
        days[truck, int(kinds[stacks[pile, level], DAY])] += sign


@compiled_helper
def _in_time(truck: int, days: Array, due: Array, ordered: bool) -> bool:
    """Day d must be on the first `due[d]` trucks; if ordered, behind no later day and before no earlier one."""
    for day in range(days.shape[1]):
        if days[truck, day]:
            if truck >= due[day]:
                return False
            for other in range(days.shape[0] if ordered else 0):
                for clash in range(day + 1 if other < truck else 0, days.shape[1] if other < truck else day):
                    if other != truck and days[other, clash]:
                        return False
    return True


@compiled_helper
def _exchange(one: int, given: int, other: int, taken: int, stacks: Array, sizes: Array) -> None:
    """Trade the top `given` layers of one pile for the top `taken` of another."""
    here, there = sizes[one] - given, sizes[other] - taken
    for level in range(max(given, taken)):
        kind = stacks[one, here + level]
        stacks[one, here + level] = stacks[other, there + level]
        stacks[other, there + level] = kind
    sizes[one], sizes[other] = here + taken, there + given


@compiled_helper
def _raise_some(pile: int, count: int, stacks: Array, sizes: Array) -> None:
    """Bring random layers to the top."""
    for top in range(sizes[pile] - 1, sizes[pile] - 1 - count, -1):
        level = int(np.random.random() * (top + 1))
        stacks[pile, level], stacks[pile, top] = stacks[pile, top], stacks[pile, level]


@compiled_helper
def _end_slot(truck: int, hole: int, at: Array, sizes: Array, middle: bool) -> int:
    """The slot whose pallet should fill a hole: a single one if there is one, and else the first or the last."""
    first, last = at.shape[1], -1
    for slot in range(at.shape[1]):
        if sizes[at[truck, slot]]:
            first, last = min(first, slot), slot
    if last < 0 or not first // 2 <= hole // 2 <= last // 2:
        return hole
    for slot in (first, last):
        if not middle and slot // 2 != hole // 2 and not sizes[at[truck, slot ^ 1]]:
            return slot
    return first if np.random.random() < 0.5 else last


@compiled_helper
def _shift(truck: int, backward: bool, at: Array) -> None:
    """Move the whole load by one column. What falls off one end comes in at the other."""
    for step in range(at.shape[1] - 2):
        slot = at.shape[1] - 3 - step if backward else step
        at[truck, slot], at[truck, slot + 2] = at[truck, slot + 2], at[truck, slot]


@compiled_helper
def _untidiness(pile: int, figures: Array, limits: Limits) -> float:
    """Concave in the height, so it draws layers from low piles to tall ones."""
    fill: float = min(1.0, figures[pile, HEIGHT] / limits.room)
    return fill * (2 - fill) + 0.2 * (fill > 0)


@compiled
def anneal(
    at: Array,
    stacks: Array,
    sizes: Array,
    kinds: Array,
    due: Array,
    limits: Limits,
    heat: tuple[float, float],
    tidiness: float,
    opening: bool,
    moves: int,
    seed: int,
) -> float:
    """Make moves while the temperature falls over `heat`, and return the fault that is left.

    It ends when there is none. At a temperature of 0 it keeps a plan right instead. Only `opening` adds pallets.
    """
    np.random.seed(seed)
    (trucks, slots), families = at.shape, 1
    for kind in range(len(kinds)):
        families = max(families, int(kinds[kind, FAMILY]) + 1)
    figures, faults = np.zeros((len(sizes), 3)), np.zeros(trucks)
    seen, days = np.zeros(families, np.int64), np.zeros((trucks, len(due)), np.int64)
    for truck in range(trucks):
        for slot in range(slots):
            _measure(at[truck, slot], stacks, sizes, figures, kinds, seen, limits)
            _count_days(at[truck, slot], truck, 1, stacks, sizes, kinds, days)
        faults[truck] = _fault(truck, at, figures, limits)
    faulty, polishing, ordered = np.count_nonzero(faults), heat[0] == 0, limits.ordered
    temperature, cooling = (1e-300, 1.0) if polishing else (heat[0], (heat[1] / heat[0]) ** (1 / moves))
    for _ in range(moves):
        if not faulty and not polishing:
            break
        temperature *= cooling
        truck, slot, focus = 0, 0, np.random.random()
        for attempt in range(1000):
            truck, slot = divmod(int(np.random.random() * trucks * slots), slots)
            if sizes[at[truck, slot]] and (
                polishing
                or attempt > 30
                or focus < 0.4
                or (faults[truck] > 0 and (focus < 0.8 or figures[at[truck, slot], FAULT] > 0))
            ):
                break
        one = at[truck, slot]
        if not sizes[one]:
            continue
        second = truck if np.random.random() < 0.4 else int(np.random.random() * trucks)
        if ordered and second != truck and np.random.random() < 0.5:
            second = min(max(truck + (1 if second > truck else -1), 0), trucks - 1)
        kind_of_move, allowance = np.random.random(), -math.log(1 - np.random.random())
        if kind_of_move < 0.01:
            backward = np.random.random() < 0.5
            _shift(truck, backward, at)
            fault = _fault(truck, at, figures, limits)
            if fault - faults[truck] <= temperature * allowance:
                faulty += int(fault > 0) - int(faults[truck] > 0)
                faults[truck] = fault
            else:
                _shift(truck, not backward, at)
            continue
        place = int(np.random.random() * slots)
        for _ in range(2):
            if not sizes[at[second, place]]:
                place = int(np.random.random() * slots)
        other = at[second, place]
        whole = kind_of_move < 0.15
        given = min(1 + int(3.2 * np.random.random() ** 3), sizes[one])
        taken = min(int(np.random.random() < 0.6) + int(3.2 * np.random.random() ** 4), sizes[other])
        if kind_of_move < 0.22:
            given, taken = 1 + int(np.random.random() * sizes[one]), 0
        if whole:
            given, taken = sizes[one], sizes[other]
        if one == other or (not opening and not sizes[other] and given < sizes[one]):
            continue
        if max(sizes[one] - given + taken, sizes[other] - taken + given) > stacks.shape[1]:
            continue
        if not whole:
            _raise_some(one, given, stacks, sizes)
            _raise_some(other, taken, stacks, sizes)
            if given == taken == 1 and stacks[one, sizes[one] - 1] == stacks[other, sizes[other] - 1]:
                continue
        untidy = _untidiness(one, figures, limits) + _untidiness(other, figures, limits)
        dated, end = len(due) > 1 and second != truck, slot
        for undoing in (False, True):
            if undoing:
                at[truck, slot], at[truck, end] = at[truck, end], at[truck, slot]
                given, taken = taken, given
            for sign in (-1, 1):
                if dated:
                    _count_days(one, truck, sign, stacks, sizes, kinds, days)
                    _count_days(other, second, sign, stacks, sizes, kinds, days)
                if sign < 0:
                    _exchange(one, given, other, taken, stacks, sizes)
            _measure(one, stacks, sizes, figures, kinds, seen, limits)
            _measure(other, stacks, sizes, figures, kinds, seen, limits)
            if undoing:
                break
            if limits.compact and not sizes[one]:
                end = _end_slot(truck, slot, at, sizes, limits.middle)
                at[truck, slot], at[truck, end] = at[truck, end], at[truck, slot]
            tidier = untidy - _untidiness(one, figures, limits) - _untidiness(other, figures, limits)
            affordable = temperature * (allowance + tidiness * tidier) + faults[truck]
            affordable += faults[second] if second != truck else 0.0
            if figures[one, FAULT] + figures[other, FAULT] > affordable:
                continue
            here = _fault(truck, at, figures, limits)
            there = _fault(second, at, figures, limits) if second != truck and here <= affordable else 0.0
            if here + there > affordable:
                continue
            if dated and not (_in_time(truck, days, due, ordered) and _in_time(second, days, due, ordered)):
                continue
            for changed, fault in ((second, there if second != truck else here), (truck, here)):
                faulty += int(fault > 0) - int(faults[changed] > 0)
                faults[changed] = fault
            break
    return float(faults.sum())
