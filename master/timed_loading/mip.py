"""The complete model: section 3.2 of Castellucci, with the placement rows of Chen, Lee and Shen."""

import math
from itertools import combinations

import decomp
from decomp import Point, Row, Var
from decomp.problems.boxes.hold import Packing, Spot
from decomp.problems.timed_loading.instance import Instance
from decomp.problems.timed_loading.plan import Plan, plan_of
from master.notes import note_undecided
from master.timed_loading.ddh import Dispatcher
from master.timed_loading.start import start
from subproblems.positions import pushed

MOST_BOXES, MOST_PLACES = 200, 30_000
"""Beyond these boxes, or containers times boxes and periods, the model would not fit 2 GB."""
MOST_SHARING_ROWS = 50_000
"""Beyond this, the rows that keep two boxes of a container apart are added when they are broken."""


def solve(instance: Instance, run: decomp.Run) -> None:
    if (builder := start(instance, run)) is not None:
        run.offer(Dispatcher(instance, builder, 1, 1e9).plan(run.deadline.within(run.deadline.remaining / 4)))
    boxes = sum(instance.dock.supply)
    if run.done:
        return
    if boxes > MOST_BOXES or min(boxes, instance.fleet) * (boxes + len(instance.dock.periods)) > MOST_PLACES:
        run.note("the complete model would be too large, so the plan is that of ddh: use method=auto")
        return
    run.search(_Complete(instance, run).model)
    note_undecided(run, "whether some boxes fit a container", "use method=auto")


class _Complete:
    """Positions and volumes are shares of the container, so that the rows are well scaled in any unit."""

    def __init__(self, instance: Instance, run: decomp.Run) -> None:
        self.model = model = decomp.Model(deadline=run.deadline)
        self._dock = dock = instance.dock
        self._boxes = [(kind, dock.boxes[box].period) for kind, boxes in enumerate(dock.kinds) for box in boxes]
        self._sizes = [dock.hold.sizes[kind] for kind, _ in self._boxes]
        fleet = range(min(instance.fleet, len(self._boxes)))
        self._holds = [[model.binary(name=f"holds[{c},{box}]") for box in range(len(self._boxes))] for c in fleet]
        self._leaves = [
            {t: model.binary(cost=instance.container_cost, name=f"leaves[{c},{t}]") for t in dock.periods}
            for c in fleet
        ]
        self._corners = [
            [model.continuous(upper=1 - side / room) for side, room in zip(size, dock.hold.room, strict=True)]
            for size in self._sizes
        ]
        pairs = list(combinations(range(len(self._boxes)), 2))
        self._before = {pair: self._relations(*pair) for pair in pairs}
        for box in range(len(self._boxes)):
            model.add(decomp.total(holds[box] for holds in self._holds) == 1, "each_box_is_loaded")
        for container in fleet:
            self._leaves_after_its_boxes(container)
            self._pays_for_its_volume(container)
        if len(pairs) * len(fleet) <= MOST_SHARING_ROWS:
            for container in fleet:
                for pair in pairs:
                    model.add(self._kept_apart(container, *pair))
        else:
            model.lazy(self._broken_pairs)
        model.plans(decode=self._decode)

    def _relations(self, first: int, second: int) -> dict[tuple[int, int, int], Var]:
        """A switch for each way in which one of the boxes can end before the other begins."""
        switches = {}
        for axis, room in enumerate(self._dock.hold.room):
            if self._sizes[first][axis] + self._sizes[second][axis] <= room:
                for one, other in ((first, second), (second, first)):
                    switches[axis, one, other] = before = self.model.binary()
                    end = self._corners[one][axis] + self._sizes[one][axis] / room
                    self.model.add(end <= self._corners[other][axis] + 1 - before, "ends_before")
        return switches

    def _kept_apart(self, container: int, first: int, second: int) -> Row:
        holds = self._holds[container]
        return (decomp.total(self._before[first, second].values()) >= holds[first] + holds[second] - 1).named("apart")

    def _leaves_after_its_boxes(self, container: int) -> None:
        leaves = self._leaves[container]
        self.model.add(decomp.total(leaves.values()) <= 1, "leaves_once")
        for holds, (_, due) in zip(self._holds[container], self._boxes, strict=True):
            self.model.add(holds <= decomp.total(leaves[t] for t in leaves if t >= due), "leaves_after_its_boxes")

    def _pays_for_its_volume(self, container: int) -> None:
        room = math.prod(self._dock.hold.room)
        parts = min(room, 10**4)
        unit = room / parts * self._dock.unit_volume
        sent = {period: self.model.continuous(upper=parts, cost=period * unit) for period in self._leaves[container]}
        for period, leaves in self._leaves[container].items():
            self.model.add(sent[period] <= parts * leaves, "volume_leaves_with_its_container")
        boxes = zip(self._sizes, self._holds[container], strict=True)
        loaded = decomp.total(math.prod(size) * parts / room * holds for size, holds in boxes)
        self.model.add(decomp.total(sent.values()) == loaded, "volume_is_that_of_the_boxes")

    def _loads(self, point: Point) -> list[list[int]]:
        return [[box for box, holds in enumerate(own) if point[holds] > 0.5] for own in self._holds]

    def _broken_pairs(self, point: Point) -> list[Row]:
        return [
            self._kept_apart(container, *pair)
            for container, boxes in enumerate(self._loads(point))
            for pair in combinations(boxes, 2)
            if not any(point[before] > 0.5 for before in self._before[pair].values())
        ]

    def _decode(self, point: Point, _: object) -> Plan | None:
        departures = []
        for leaves, boxes in zip(self._leaves, self._loads(point), strict=True):
            if (packing := self._packing(point, boxes)) is None:
                return None
            departures.append((round(sum(period * point[switch] for period, switch in leaves.items())), packing))
        return plan_of(self._dock, departures)

    def _packing(self, point: Point, boxes: list[int]) -> Packing | None:
        """Exact positions from the switches alone. None if the boxes fitted only by the solver's tolerance."""
        number = {box: position for position, box in enumerate(boxes)}
        chosen = [
            way for pair in combinations(boxes, 2) for way, before in self._before[pair].items() if point[before] > 0.5
        ]
        starts = []
        for axis, room in enumerate(self._dock.hold.room):
            sides = [self._sizes[box][axis] for box in boxes]
            own = pushed(sides, [(number[one], number[other]) for along, one, other in chosen if along == axis])
            if own is None or any(begin + side > room for begin, side in zip(own, sides, strict=True)):
                return None
            starts.append(own)
        return tuple([Spot(self._boxes[box][0], x, y, z) for box, x, y, z in zip(boxes, *starts, strict=True)])
