"""Trips in the making, with tests of fit that take a few machine instructions."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from decomp import Deadline
from master.dispatch.gauges import Gauge, Gauges
from master.dispatch.line import Body, Line, Trip
from subproblems.floor_packing import Spot, skyline

MOST_FLOORS = 50_000


class Load(NamedTuple):
    """`mask` has a bit for each order, and `level` all gauges of the body in one number."""

    mask: int
    pool: int
    day: int
    orders: tuple[int, ...]
    level: int
    cost: float


class Meter:
    """A body's gauges as the fields of one number. Each starts so high that passing its limit sets its top bit."""

    def __init__(self, gauges: list[Gauge]) -> None:
        self.empty = self.alarm = shift = 0
        self.adds = dict.fromkeys(gauges[0].values, 0)
        for values, limit in gauges:
            top = 1 << limit.bit_length()
            self.empty |= top - 1 - limit << shift
            self.alarm |= top << shift
            for order, value in values.items():
                self.adds[order] |= value << shift
            shift += top.bit_length()
        self.floors: dict[int, tuple[Spot, ...] | None] = {}  # None where no layout was found


class Loads:
    def __init__(self, line: Line, gauges: Mapping[Body, Gauges], deadline: Deadline) -> None:
        self.line, self.deadline = line, deadline
        meters = {body: Meter(own.sharpest) for body, own in gauges.items()}
        self.meters = [meters[pool.body] for pool in line.pools]
        self.takes = [pool.takes for pool in line.pools]
        self.clashes = [_mask(others) for others in line.clashes]

    def share(self, pool: int, order: int) -> float:
        """Of the floor or of the weight limit, whichever is more."""
        line, body = self.line, self.line.pools[pool].body
        return max(line.areas[order] / (body.width * body.length), line.weights[order] / (body.max_weight or 1))

    def of(self, pool: int, day: int, orders: Iterable[int]) -> Load:
        """The load of orders that are known to pass the gauges."""
        meter, earliness = self.meters[pool], self.line.earliness
        mask, level, cost = 0, meter.empty, self.line.pools[pool].cost
        for order in (orders := tuple(orders)):
            mask, level, cost = mask | 1 << order, level + meter.adds[order], cost + earliness(order, day)
        return Load(mask, pool, day, orders, level, cost)

    def filled(self, pool: int, day: int, orders: Iterable[int], sure: bool = True) -> Load:
        """The load of those orders that may join it in turn. If `sure`, its floor has a layout."""
        load, orders = self.of(pool, day, ()), tuple(orders)
        if sure and self.fits(hoped := self.filled(pool, day, orders, sure=False)):
            return hoped
        for order in orders:
            if day in self.line.windows[order] and self.may_join(load, order):
                larger = self.joined(load, order)
                load = load if sure and not self.fits(larger) else larger
        return load

    def may_join(self, load: Load, order: int) -> bool:
        """Whether nothing known speaks against it, but for the order's window."""
        meter = self.meters[load.pool]
        return (
            order in self.takes[load.pool]
            and not (load.level + meter.adds[order]) & meter.alarm
            and not load.mask & self.clashes[order]
            and meter.floors.get(load.mask | 1 << order, ()) is not None
        )

    def joined(self, load: Load, order: int) -> Load:
        mask, pool, day, orders, level, cost = load
        level, cost = level + self.meters[pool].adds[order], cost + self.line.earliness(order, day)
        return Load(mask | 1 << order, pool, day, (*orders, order), level, cost)

    def fits(self, load: Load) -> bool:
        """Whether a layout of the floor is known, or is found quickly."""
        floors = self.meters[load.pool].floors
        if load.mask not in floors:
            self.deadline.check()
            floor = self.line.floor(self.line.pools[load.pool].body, sorted(load.orders))
            floors[load.mask] = skyline(floor, self.deadline).witness
        return floors[load.mask] is not None

    def trip(self, load: Load) -> Trip:
        spots = self.meters[load.pool].floors[load.mask] if self.fits(load) else None
        assert spots is not None
        return Trip(load.pool, load.day, tuple(sorted(load.orders)), spots)

    def forget(self) -> None:
        """Make room, at a moment when no load relies on its layout."""
        if sum(len(meter.floors) for meter in set(self.meters)) > MOST_FLOORS:
            for meter in self.meters:
                meter.floors.clear()

    def learn(self, trip: Trip) -> None:
        """Remember a layout that was found elsewhere."""
        spots = tuple(spot for _, spot in sorted(zip(trip.orders, trip.spots, strict=True)))
        self.meters[trip.pool].floors[_mask(trip.orders)] = spots


def _mask(orders: Iterable[int]) -> int:
    return sum([1 << order for order in orders])
