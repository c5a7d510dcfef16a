"""The paper's way to load a trip: one order after another, each at a corner of an earlier one."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from master.dispatch.line import Line, Trip
from subproblems.floor_packing import Spot

MOST_POINTS = 24
"""Of more, an order tries those nearest to the front. If it fits at none of them, they are given up."""

Corner = tuple[int, int]
Rectangle = tuple[int, int, int, int]
"""Left, front, right and back."""


class Shipment(NamedTuple):
    """A trip with its orders in the order of loading, and the points where the next may go."""

    pool: int
    day: int
    orders: tuple[int, ...] = ()
    rectangles: tuple[Rectangle, ...] = ()
    points: tuple[Corner, ...] = ((0, 0),)
    area: int = 0
    weight: int = 0


class Stowage:
    def __init__(self, line: Line) -> None:
        self.line = line
        self._placed = lru_cache(maxsize=3_000_000 // (len(line.orders) + 50))(self._place)

    def loaded(self, shipment: Shipment, order: int) -> Shipment | None:
        """With one more order, at the point and in the way that leave the fewest points. None if it may not join."""
        line, pool = self.line, self.line.pools[shipment.pool]
        if (
            shipment.day in line.windows[order]
            and shipment.area + line.areas[order] <= pool.body.width * pool.body.length
            and shipment.weight + line.weights[order] <= pool.body.max_weight
            and order in pool.takes
            and line.clashes[order].isdisjoint(shipment.orders)
        ):
            return self._placed(shipment, order)
        return None

    def keeping(self, shipment: Shipment, positions: Sequence[int]) -> Shipment:
        """With only the orders at these positions, which stay where they are."""
        line, body = self.line, self.line.pools[shipment.pool].body
        orders = tuple([shipment.orders[at] for at in positions])
        rectangles = tuple([shipment.rectangles[at] for at in positions])
        corners = {(0, 0)} | {point for x, y, right, back in rectangles for point in ((right, y), (x, back))}
        points = sorted(point for point in corners if _open(point, rectangles, body.width, body.length))
        area, weight = sum([line.areas[o] for o in orders]), sum([line.weights[o] for o in orders])
        return Shipment(shipment.pool, shipment.day, orders, rectangles, tuple(points), area, weight)

    def trip(self, shipment: Shipment) -> Trip:
        spots = (
            Spot(left, front, right - left != self.line.pieces[order].width)
            for order, (left, front, right, _) in zip(shipment.orders, shipment.rectangles, strict=True)
        )
        return Trip(shipment.pool, shipment.day, shipment.orders, tuple(spots))

    def _place(self, shipment: Shipment, order: int) -> Shipment | None:
        line = self.line
        tried = shipment.points
        if len(tried) > MOST_POINTS:
            tried = tuple(sorted(tried, key=lambda point: point[::-1])[:MOST_POINTS])
        if (found := self._best_point(shipment, order, tried)) is None and len(tried) < len(shipment.points):
            return self._place(shipment._replace(points=tuple(sorted(set(shipment.points) - set(tried)))), order)
        if found is None:
            return None
        rectangle, points = found
        area, weight = shipment.area + line.areas[order], shipment.weight + line.weights[order]
        orders, rectangles = (*shipment.orders, order), (*shipment.rectangles, rectangle)
        return Shipment(shipment.pool, shipment.day, orders, rectangles, tuple(sorted(points)), area, weight)

    def _best_point(
        self, shipment: Shipment, order: int, tried: Sequence[Corner]
    ) -> tuple[Rectangle, set[Corner]] | None:
        """The order's rectangle, and the points that are then open."""
        width, length, _ = self.line.pools[shipment.pool].body
        first, best = min([y for _, y in tried], default=0), None
        near = [rectangle for rectangle in shipment.rectangles if rectangle[3] > first]
        for across, along in self.line.pieces[order].shapes(width, length):
            for x, y in tried:
                right, back = x + across, y + along
                if right > width or back > length:
                    continue
                if any(x < r and left < right and y < b and front < back for left, front, r, b in near):
                    continue
                points = {(px, py) for px, py in shipment.points if not (x <= px < right and y <= py < back)}
                points.update(p for p in ((right, y), (x, back)) if _open(p, near, width, length))
                if best is None or (len(points), back) < best[0]:
                    best = (len(points), back), (x, y, right, back), points
        return None if best is None else best[1:]


def _open(point: Corner, rectangles: Sequence[Rectangle], width: int, length: int) -> bool:
    x, y = point
    return x < width and y < length and not any(left <= x < r and front <= y < b for left, front, r, b in rectangles)
