"""A master that counts containers by period and load."""

import decomp
from decomp import Point, Var
from decomp.problems.boxes.hold import Counts, minus
from decomp.problems.timed_loading.instance import Instance
from master.timed_loading.timetable import Proposal, Timetable, counts_at
from subproblems.box_packing.fronts import Front
from subproblems.box_packing.packer import Packer


class ByLoad:
    """A container takes any part of one of the `loads`. With all that are not refuted, the model is a relaxation."""

    def __init__(self, instance: Instance, packer: Packer, run: decomp.Run, loads: Front) -> None:
        self.timetable = table = Timetable(instance, packer, run)
        self._packer = packer
        self._uses: dict[int, dict[Counts, Var]] = {}
        model = table.model
        for period, containers in table.containers.items():
            self._uses[period] = uses = {
                load: model.integer(upper=containers.upper, name=f"use[{period},{number}]")
                for number, load in enumerate(loads.within(table.arrived[period]))
            }
            model.add(decomp.total(uses.values()) == containers, "each_container_has_a_load")
            for kind, leaving in enumerate(table.leaving[period]):
                places = decomp.total(load[kind] * count for load, count in uses.items() if load[kind])
                model.add(leaving <= places, "each_box_has_a_place")

    def search(self, nodes: int, *, restricted: bool = False) -> tuple[Proposal | None, bool]:
        return self.timetable.search(self._loads_at, nodes, restricted=restricted)

    def _loads_at(self, point: Point) -> Proposal:
        """Loads that have a packing take their boxes first, so that the others are left with as few as can be."""
        proposal: Proposal = {}
        for period, uses in self._uses.items():
            left, proposal[period] = counts_at(point, self.timetable.leaving[period]), []
            used = [load for load, count in uses.items() for _ in range(round(point[count]))]
            for load in sorted(used, key=lambda load: self._packer.packed.above(load) is None):
                proposal[period].append(part := tuple(map(min, load, left)))
                left = minus(left, part)
        return proposal
