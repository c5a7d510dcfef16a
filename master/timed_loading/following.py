"""Makes plans by following a master's numbers of containers, and filling each with what is waiting."""

import random
from collections.abc import Mapping

import decomp
from decomp.problems.boxes.hold import Counts, minus, plus
from decomp.problems.boxes.walls import wall_builder
from decomp.problems.timed_loading.instance import Instance
from decomp.problems.timed_loading.plan import plan_of
from subproblems.box_packing import Stock
from subproblems.box_packing.packer import Packer

Departures = list[tuple[int, Counts]]

ATTEMPTS = 6


class Follower:
    """A box is worth about its volume, and more if those of its size have been travelling in emptier containers."""

    def __init__(self, instance: Instance, packer: Packer, run: decomp.Run) -> None:
        self.loads: dict[Counts, None] = {}  # that it has used, the latest last
        self._instance, self._packer, self._run = instance, packer, run
        self._draw = random.Random(run.seed)
        self._factors = [1.0] * len(packer.limits)

    def follow(self, containers: Mapping[int, int], effort: float) -> None:
        """While the fleet is too small, the emptiest containers are held back until they are fuller."""
        dock, hold, least = self._instance.dock, self._packer.hold, 0
        spread = self._draw.choice((0, 0.03, 0.1)) if self.loads else 0
        scale = 10**6 / max(hold.volumes)
        worth = tuple(
            1 + int(scale * volume * factor * (1 + spread * self._draw.uniform(-1, 1)))
            for volume, factor in zip(hold.volumes, self._factors, strict=True)
        )
        for _ in range(ATTEMPTS):
            departures = self._departures(containers, worth, least, effort)
            if len(departures) <= self._instance.fleet:
                packings = [(period, self._packer.packing(load) or ()) for period, load in departures]
                self._run.offer(plan_of(dock, packings))
                break
            early = sorted(hold.volume(load) for period, load in departures if period < dock.periods[-1])
            if not early:
                break
            least = early[min(len(early), len(departures) - self._instance.fleet) - 1] + 1
        self._correct_worth(departures)

    def _departures(self, containers: Mapping[int, int], worth: Counts, least: int, effort: float) -> Departures:
        dock, hold = self._instance.dock, self._packer.hold
        departures: Departures = []
        waiting, planned = (0,) * len(worth), 0
        for period, due in dock.shipments.items():
            waiting, planned, last = plus(waiting, due), planned + containers.get(period, 0), period == dock.periods[-1]
            while any(waiting) and (last or len(departures) < planned):
                load = self._fullest(waiting, worth, effort)
                if hold.volume(load) < least and not last:
                    break
                departures.append((period, load))
                waiting = minus(waiting, load)
                self.loads.pop(load, None)
                self.loads[load] = None
        return departures

    def _fullest(self, waiting: Counts, worth: Counts, effort: float) -> Counts:
        self._run.deadline.check()
        packer, builder = self._packer, wall_builder(self._packer.hold)
        stock = Stock(packer.hold, tuple(map(min, waiting, packer.limits)), effort, self._run.seed, worth)
        packer.keep(builder.packing(builder.fill(stock.counts)))
        most = stock.value(stock.counts) if packer.open is None else packer.open.best([stock.counts], worth)[1][0]
        if packer.packed.best([stock.counts], worth)[1][0] < most:
            packer.fill([stock], exact=False)
        return tuple(packer.packed.best([stock.counts], worth)[0][0].tolist())

    def _correct_worth(self, departures: Departures) -> None:
        hold = self._packer.hold
        volumes = [hold.volume(load) for _, load in departures]
        mean = sum(volumes) / len(volumes)
        for kind, factor in enumerate(self._factors):
            shares = [
                (load[kind], min(2, mean / volume)) for (_, load), volume in zip(departures, volumes, strict=True)
            ]
            seen = sum(count * share for count, share in shares) / sum(count for count, _ in shares)
            self._factors[kind] = 0.7 * factor + 0.3 * seen
