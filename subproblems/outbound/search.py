"""An exact best-first search that loads one truck at a time.

The latest waiting box must leave on some truck, whose price it sets. Any other box rides on that truck for free. So it
is enough to try the loads to which no box can be added, and of boxes of one size to take the latest.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from decomp import Deadline, Verdict
from subproblems.outbound.greedy import latest_first
from subproblems.outbound.task import Box, Lane, Outbound, Trip, least_cost

EFFORT = 400_000
"""Steps after which the search passes a task on, with the bound that it has reached."""


class _State(NamedTuple):
    lane: int
    waiting: tuple[Box, ...]  # in this lane; the later lanes are untouched
    left: tuple[float, ...]  # trucks of each type


class _GaveUp(Exception):
    pass


def truck_by_truck(task: Outbound, deadline: Deadline) -> Verdict:
    return _Search(task, deadline).run(latest_first(task, deadline))


class _Search:
    def __init__(self, task: Outbound, deadline: Deadline) -> None:
        self.gate = task.gate
        self.lanes = task.lanes()
        self.deadline = deadline
        self.steps = 0
        bounds = [least_cost(lane, lane.boxes, self.gate.fleet) for lane in self.lanes]
        self.later = [*itertools.accumulate(reversed(bounds), initial=0.0)][::-1]  # of all lanes from each on

    def run(self, known: Verdict) -> Verdict:
        if not self.lanes:
            return known
        best, witness = known.cost, known.witness
        left = tuple(math.inf if truck.limit is None else truck.limit for truck in self.gate.fleet)
        start = _State(0, self.lanes[0].boxes, left)
        reached: dict[_State, tuple[float, tuple[Trip, ...]]] = {start: (0.0, ())}
        queue = [(0.0, 0, self.later[0], start)]
        while queue:
            _, _, bound, state = heapq.heappop(queue)
            if bound >= best * (1 - 1e-12):
                continue
            spent, trips = reached[state]
            try:
                for price, trip, after in self._departures(state):
                    cost = spent + price
                    if after.lane == len(self.lanes):
                        if cost < best:
                            best, witness = cost, (*trips, trip)
                    elif cost < reached.get(after, (best,))[0] and (least := cost + self._bound(after)) < best:
                        reached[after] = cost, (*trips, trip)
                        # Rounding lets depth break the ties that the order of a sum would hide.
                        heapq.heappush(queue, (round(least, 7), -len(trips), least, after))
                    if bound >= best * (1 - 1e-12):
                        break
            except _GaveUp:
                bound = min(best, bound, *(entry[2] for entry in queue))
                return Verdict.unknown(bound=bound) if witness is None else Verdict.costs(best, witness, bound=bound)
        return Verdict.infeasible() if witness is None else Verdict.costs(best, witness, bound=best)

    def _bound(self, state: _State) -> float:
        fleet = [truck for truck, left in zip(self.gate.fleet, state.left, strict=True) if left]
        if sum(state.left) < len(self.lanes) - state.lane:
            return math.inf
        return least_cost(self.lanes[state.lane], state.waiting, fleet) + self.later[state.lane + 1]

    def _departures(self, state: _State) -> Iterator[tuple[float, Trip, _State]]:
        lane: Lane = self.lanes[state.lane]
        latest, *others = state.waiting
        for position, truck in enumerate(self.gate.fleet):
            if not state.left[position] or latest.size > truck.capacity:
                continue
            left = tuple(count - (index == position) for index, count in enumerate(state.left))
            for load in self._full_loads(others, truck.capacity - latest.size):
                self._spend(len(others))
                gone = set(load)
                after = _State(state.lane, tuple(box for box in others if box not in gone), left)
                if not after.waiting:
                    following = self.lanes[state.lane + 1].boxes if state.lane + 1 < len(self.lanes) else ()
                    after = _State(state.lane + 1, following, left)
                trip = Trip(self.gate.dock, truck.id, lane.consumer, (latest, *load))
                yield lane.price(truck, latest.ready), trip, after

    def _full_loads(self, boxes: Sequence[Box], room: int) -> Iterator[tuple[Box, ...]]:
        """Each choice of a count per size that fits, and leaves no room for a box that stays."""
        ordered = sorted(boxes, key=lambda box: -box.size)
        groups = [tuple(group) for _, group in itertools.groupby(ordered, key=lambda box: box.size)]
        volumes = (len(group) * group[0].size for group in reversed(groups))
        supply = [*itertools.accumulate(volumes, initial=0)][::-1]
        stack: list[tuple[int, int, float, tuple[Box, ...]]] = [(0, room, math.inf, ())]
        while stack:
            self._spend(1)
            position, room, smallest_left, load = stack.pop()
            if room - supply[position] >= smallest_left:
                continue
            if position == len(groups):
                yield load
                continue
            group = groups[position]
            size = group[0].size
            for count in range(min(len(group), room // size) + 1) if size else [len(group)]:
                stays = size if count < len(group) else smallest_left
                stack.append((position + 1, room - count * size, stays, load + group[:count]))

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > EFFORT or (steps > 1 and self.deadline.expired):
            raise _GaveUp
