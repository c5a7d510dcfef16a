"""A master that pools each period's containers under the measures, and singles out as many as it has to."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import decomp
from decomp import Model, Point, Row, Var
from decomp.problems.boxes.hold import Counts, Hold, minus, plus
from decomp.problems.timed_loading.instance import Instance
from decomp.problems.timed_loading.plan import Plan
from master.timed_loading.timetable import Proposal, Timetable, counts_at
from subproblems.box_packing.fronts import Array
from subproblems.box_packing.packer import Packer


@dataclass(frozen=True)
class Cuts:
    """The families of cuts/timed_loading, which the config supplies."""

    measure: Callable[[Array, Sequence[Var], Var, Point], list[Row]]
    refuted: Callable[[Model, Sequence[Var], Sequence[Counts]], None]


class ByMeasure:
    """`singles[period]` containers have counts of their own, which avoid the refuted loads. It is a relaxation."""

    def __init__(
        self, instance: Instance, packer: Packer, run: decomp.Run, cuts: Cuts, singles: Mapping[int, int]
    ) -> None:
        self.timetable = table = Timetable(instance, packer, run)
        self._dock, self._packer, self._pooled = instance.dock, packer, not any(singles.values())
        self._groups = {period: self._split(period, singles.get(period, 0), cuts) for period in table.containers}
        groups, measures = [group for own in self._groups.values() for group in own], packer.measures
        for containers, counts in groups:
            table.model.add(self._fill(counts) <= containers, "volume")

        def too_large(point: Point) -> list[Row]:
            return [row for containers, counts in groups for row in cuts.measure(measures, counts, containers, point)]

        table.model.lazy(too_large)
        table.model.on_fractional(too_large)

    def search(self, nodes: int) -> tuple[Proposal | None, bool]:
        return self.timetable.search(self._loads_at, nodes, encode=self._encode if self._pooled else None)

    def _fill(self, counts: Sequence[Var]) -> decomp.Expr:
        shares = zip(self._packer.measures[0].tolist(), counts, strict=True)
        return decomp.total(share * count for share, count in shares if share > 1e-8)

    def _split(self, period: int, singles: int, cuts: Cuts) -> list[tuple[Var, list[Var]]]:
        """Groups of containers with their boxes: the single ones, fullest first, and a pool for any beyond them."""
        table, model = self.timetable, self.timetable.model
        containers, leaving = table.containers[period], table.leaving[period]
        if not singles:
            return [(containers, leaving)]
        groups = []
        for number in range(singles + 1):
            most = 1 if number < singles else max(0, containers.upper - singles)
            used = model.integer(upper=most, name=f"send[{period},{number}]", priority=1)
            counts = []
            for kind, limit in enumerate(map(min, self._packer.limits, table.arrived[period])):
                counts.append(model.integer(upper=most * limit, name=f"load[{period},{number},{kind}]"))
                model.add(counts[-1] <= limit * used, "boxes_need_containers")
            groups.append((used, counts))
        model.add(decomp.total(used for used, _ in groups) == containers)
        for kind, count in enumerate(leaving):
            model.add(decomp.total(counts[kind] for _, counts in groups) == count)
        for (earlier, _), (later, _) in pairwise(groups):
            model.add(later <= later.upper * earlier, "containers_are_used_in_order")
        for (_, fuller), (_, emptier) in pairwise(groups[:-1]):
            model.add(self._fill(fuller) >= self._fill(emptier), "fullest_first")
        for _, counts in groups[:-1]:
            cuts.refuted(model, counts, self._packer.refuted)
        return groups

    def _loads_at(self, point: Point) -> Proposal:
        hold = self._dock.hold
        return {
            period: [load for used, counts in own for load in dealt(hold, counts_at(point, counts), round(point[used]))]
            for period, own in self._groups.items()
        }

    def _encode(self, plan: Plan) -> dict[Var, float] | None:
        table, dock = self.timetable, self._dock
        if any(container.period not in dock.shipments or not container.boxes for container in plan.containers):
            return None
        values: dict[Var, float] = {}
        waiting = (0,) * len(dock.kinds)
        for period, due in dock.shipments.items():
            own = [container for container in plan.containers if container.period == period]
            boxes = {placed.box for container in own for placed in container.boxes}
            leaving = [len(boxes.intersection(kind)) for kind in dock.kinds]
            waiting = minus(plus(waiting, due), leaving)
            values[table.containers[period]] = len(own)
            values |= zip(table.leaving[period], leaving, strict=True)
            values |= zip(table.waiting[period], waiting, strict=True)
        return values


def dealt(hold: Hold, counts: Counts, containers: int) -> list[Counts]:
    """The boxes of each size in even shares, with the odd ones for the emptiest containers."""
    loads, volumes = [[count // containers for count in counts] for _ in range(containers)], hold.volumes
    for kind in sorted(range(len(counts) if containers else 0), key=lambda kind: -volumes[kind]):
        if odd := counts[kind] % containers:
            for load in sorted(loads, key=hold.volume)[:odd]:
                load[kind] += 1
    return [tuple(load) for load in loads]
