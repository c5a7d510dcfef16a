"""The rows that all masters share: how many containers, and how many boxes of each size, leave in each period."""

from collections.abc import Callable, Sequence
from itertools import accumulate

import decomp
from decomp import Point, Var
from decomp.problems.boxes.hold import Counts, plus
from decomp.problems.timed_loading.instance import Instance
from decomp.problems.timed_loading.plan import Plan, plan_of
from subproblems.box_packing.packer import Packer

Proposal = dict[int, list[Counts]]
"""The loads that leave in each period."""


class Timetable:
    """Containers leave only in periods with an arrival: any other could have left before, at less cost.

    A box costs its volume for each period up to its arrival, which is a constant, and for each in which it waits.
    """

    def __init__(self, instance: Instance, packer: Packer, run: decomp.Run) -> None:
        dock, hold = instance.dock, instance.dock.hold
        self.model = model = decomp.Model(deadline=run.deadline)
        self.arrived = dict(zip(dock.periods, accumulate(dock.shipments.values(), plus), strict=True))
        self.containers: dict[int, Var] = {}
        self.leaving: dict[int, list[Var]] = {}
        self.waiting: dict[int, list[Var]] = {}
        self._dock, self._packer, self._run = dock, packer, run
        volumes = [volume * dock.unit_volume for volume in hold.volumes]
        before: Sequence[Var | int] = [0] * len(volumes)
        for period, later in zip(dock.periods, [*dock.periods[1:], None], strict=True):
            arrived, due = self.arrived[period], dock.shipments[period]
            most = min(instance.fleet, sum(arrived))
            containers = model.integer(upper=most, cost=instance.container_cost, name=f"send[{period}]", priority=2)
            leaving = [model.integer(upper=count, name=f"leave[{period},{k}]") for k, count in enumerate(arrived)]
            waiting = [
                model.integer(
                    upper=count if later else 0,
                    cost=(later - period) * volume if later else 0,
                    name=f"wait[{period},{k}]",
                )
                for k, (count, volume) in enumerate(zip(arrived, volumes, strict=True))
            ]
            for kind, limit in enumerate(packer.limits):
                model.add(leaving[kind] + waiting[kind] == before[kind] + due[kind], "boxes_leave_or_wait")
                model.add(leaving[kind] <= min(limit, arrived[kind]) * containers, "boxes_need_containers")
                if 0 < due[kind] < min(limit, arrived[kind]):
                    model.add(waiting[kind] + due[kind] * containers >= due[kind], "arrivals_wait_for_a_container")
            self.containers[period], self.leaving[period], self.waiting[period] = containers, leaving, waiting
            model.objective += period * hold.volume(due) * dock.unit_volume
            before = waiting
        model.add(decomp.total(self.containers.values()) <= min(instance.fleet, sum(dock.supply)), "fleet")
        model.tune(scip={"separating/maxroundsroot": 8, "separating/maxrounds": 0, "presolving/maxrestarts": 0})

    def search(
        self,
        loads_at: Callable[[Point], Proposal],
        nodes: int,
        *,
        restricted: bool = False,
        encode: Callable[[Plan], dict[Var, float] | None] | None = None,
    ) -> tuple[Proposal | None, bool]:
        """The cheapest loads that the search finds below the best plan, and whether no cheaper ones exist.

        A point is accepted whether or not its loads are packed. That can only keep the bound low.
        """
        run, points = self._run, []

        def decode(point: Point, _: object) -> Plan | None:
            points.append((point[self.model.objective], proposal := loads_at(point)))
            return self.plan(proposal)

        self.model.plans(decode=decode, encode=encode)
        share = max(2.0, run.deadline.remaining / 3)
        bound = run.search(self.model, restricted=restricted, node_limit=nodes, time_limit=share)
        cost, proposal = min(points, key=lambda point: point[0], default=(run.objective, None))
        return proposal, bound >= min(cost, run.objective) * (1 - 1e-9)

    def plan(self, proposal: Proposal) -> Plan | None:
        """None unless each load has a packing."""
        departures = []
        for period, loads in proposal.items():
            for load in loads:
                if (packing := self._packer.packing(load)) is None:
                    return None
                departures.append((period, packing))
        return plan_of(self._dock, departures)


def counts_at(point: Point, counts: Sequence[Var]) -> Counts:
    return tuple([round(point[count]) for count in counts])
