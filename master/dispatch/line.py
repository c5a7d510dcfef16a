"""The instance as the methods see it: orders by number, whole sizes, and interchangeable vehicles in pools."""

import bisect
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

import decomp
from decomp.problems.dispatch import plan as plans
from decomp.problems.dispatch.instance import Instance, Vehicle
from decomp.problems.units import common_units
from subproblems.floor_packing import Floor, Piece, Spot


class Body(NamedTuple):
    width: int
    length: int
    max_weight: int


class Pool(NamedTuple):
    """Vehicles that differ at most in their first day, by which they are sorted. They may carry `takes`."""

    body: Body
    cost: float
    takes: frozenset[int]
    vehicles: tuple[str, ...]
    first_days: tuple[int, ...]

    def size_on(self, day: int) -> int:
        return bisect.bisect_right(self.first_days, day)


class Group(NamedTuple):
    orders: frozenset[int]
    day_penalty: float
    trip_penalty: float


class Trip(NamedTuple):
    pool: int
    day: int
    orders: tuple[int, ...]
    spots: tuple[Spot, ...]


class Scheduled(Protocol):
    """A trip in any of the heuristics' forms."""

    @property
    def pool(self) -> int: ...
    @property
    def day(self) -> int: ...
    @property
    def orders(self) -> tuple[int, ...]: ...


class Line:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        orders, size = instance.orders, instance.size_units.whole
        weight = common_units([*(o.weight for o in orders), *(v.max_weight for v in instance.vehicles)]).whole
        self.number = {order.id: position for position, order in enumerate(orders)}
        self.orders = range(len(orders))
        self.away = 2 * instance.travel_days
        self.pieces = [Piece(size[order.width], size[order.length], order.rotatable) for order in orders]
        self.areas = [piece.width * piece.length for piece in self.pieces]
        self.weights = [weight[order.weight] for order in orders]
        self.windows = [range(o.release, min(o.due - instance.travel_days, instance.days) + 1) for o in orders]
        self.clashes: list[set[int]] = [set() for _ in orders]
        for first, second in instance.incompatible_orders:
            self.clashes[self.number[first]].add(self.number[second])
            self.clashes[self.number[second]].add(self.number[first])
        self.groups = [
            Group(members, group.day_penalty, group.trip_penalty)
            for group in instance.groups
            if len(members := frozenset(self.number[name] for name in group.orders)) > 1
            and (group.day_penalty or group.trip_penalty)
        ]
        self.groups_of: list[list[Group]] = [[] for _ in orders]
        for group in self.groups:
            for order in group.orders:
                self.groups_of[order].append(group)
        self.pools = self._pools([Body(size[v.width], size[v.length], weight[v.max_weight]) for v in instance.vehicles])
        self.pools_for = [[at for at, pool in enumerate(self.pools) if order in pool.takes] for order in self.orders]
        self._terms = [(order.earliness_cost, order.due - instance.travel_days) for order in orders]

    def _pools(self, bodies: Sequence[Body]) -> list[Pool]:
        """The cheapest first, and of those the largest."""
        barred = defaultdict(set)
        for order, name in self.instance.incompatible_vehicles:
            barred[name].add(self.number[order])
        fitting = {body: frozenset(order for order in self.orders if self._fits(order, body)) for body in set(bodies)}
        alike: dict[tuple[Body, float, frozenset[int]], list[Vehicle]] = defaultdict(list)
        for vehicle, body in sorted(
            zip(self.instance.vehicles, bodies, strict=True), key=lambda v: v[0].available_from
        ):
            alike[body, vehicle.cost, fitting[body] - barred[vehicle.id]].append(vehicle)
        pools = [
            Pool(*kind, tuple(v.id for v in vehicles), tuple(v.available_from for v in vehicles))
            for kind, vehicles in alike.items()
        ]
        return sorted(pools, key=lambda pool: (pool.cost, -pool.body.width * pool.body.length))

    def _fits(self, order: int, body: Body) -> bool:
        return self.weights[order] <= body.max_weight and bool(self.pieces[order].shapes(body.width, body.length))

    def earliness(self, order: int, day: int) -> float:
        cost, last = self._terms[order]
        return cost * (last - day)

    def floor(self, body: Body, orders: Iterable[int]) -> Floor:
        return Floor(body.width, body.length, tuple([self.pieces[order] for order in orders]))

    def by_size(self, orders: Iterable[int]) -> tuple[int, ...]:
        """The smallest first, and so that loads of equal pieces make equal tasks."""
        return tuple(sorted(orders, key=lambda order: (self.areas[order], self.pieces[order], order)))

    def with_pieces(self, orders: Iterable[int], pieces: Iterable[Piece]) -> list[int]:
        """One of the orders for each of the pieces, as far as there is one."""
        wanted, chosen = Counter(pieces), []
        for order in orders:
            if wanted[self.pieces[order]]:
                wanted[self.pieces[order]] -= 1
                chosen.append(order)
        return chosen

    def in_the_way(self, days: Sequence[int], pool: int, day: int) -> range | None:
        """None if a pool with trips on `days` has a vehicle for one on `day`. Else days with a trip too many."""
        size_on = self.pools[pool].size_on
        near = [other for other in days if abs(other - day) < self.away]
        if len(near) >= size_on(day):
            for moment in sorted({day, *(other for other in near if other > day)}):
                away = range(moment - self.away + 1, moment + 1)
                if sum([other in away for other in near]) >= size_on(moment):
                    return away
        return None

    def cheapest_trip(self, trips: Iterable[Scheduled], order: int) -> tuple[float, int, int] | None:
        """The cost, pool and day of the cheapest further trip that could take the order."""
        days, best = defaultdict(list), None
        for trip in trips:
            days[trip.pool].append(trip.day)
        for pool in self.pools_for[order]:
            if best is not None and self.pools[pool].cost >= best[0]:
                break
            for day in reversed(self.windows[order]):
                cost = self.pools[pool].cost + self.earliness(order, day)
                if (best is not None and cost >= best[0]) or day < self.pools[pool].first_days[0]:
                    break
                if not self.in_the_way(days[pool], pool, day):
                    best = cost, pool, day
        return best

    def cost(self, trips: Sequence[Scheduled]) -> float:
        """Also of a plan that lacks some orders."""
        early = sum([self.earliness(order, trip.day) for trip in trips for order in trip.orders])
        return sum([self.pools[trip.pool].cost for trip in trips]) + early + self.splitting(trips)

    def splitting(self, trips: Sequence[Scheduled]) -> float:
        trip_of = {order: position for position, trip in enumerate(trips) for order in trip.orders}
        cost = 0.0
        for orders, day_penalty, trip_penalty in self.groups:
            if len(used := {trip_of[order] for order in orders if order in trip_of}) > 1:
                days = len({trips[position].day for position in used})
                cost += day_penalty * (days - 1) + trip_penalty * (len(used) - days)
        return cost

    def added_splitting(self, trips: Sequence[Scheduled], order: int) -> Callable[[int, Iterable[int]], float]:
        """For an order on none of the trips: what its groups pay if it leaves on a day with the orders aboard."""
        sent = [
            (group, days)
            for group in self.groups_of[order]
            if (days := {trip.day for trip in trips if not group.orders.isdisjoint(trip.orders)})
        ]
        return lambda day, aboard: sum(
            [g.trip_penalty if day in days else g.day_penalty for g, days in sent if g.orders.isdisjoint(aboard)]
        )

    def plan(self, trips: Iterable[Trip]) -> plans.Plan:
        """Day by day, each trip takes the first vehicle of its pool that is at home."""
        step, home, made = self.instance.size_units.step, [list(pool.first_days) for pool in self.pools], []
        for pool, day, orders, spots in sorted(trips, key=lambda trip: (trip.day, trip)):
            vehicle = next(at for at, since in enumerate(home[pool]) if since <= day)
            home[pool][vehicle] = day + self.away
            placed = [
                plans.Placement(id=self.instance.orders[order].id, x=float(x * step), y=float(y * step), rotated=turned)
                for order, (x, y, turned) in sorted(zip(orders, spots, strict=True))
            ]
            made.append(plans.Trip(vehicle=self.pools[pool].vehicles[vehicle], day=day, orders=placed))
        return plans.Plan(trips=made)

    def trips(self, plan: plans.Plan) -> list[Trip]:
        """The reverse of `plan`. Positions are rounded down, which keeps the orders apart."""
        pool_of = {name: position for position, pool in enumerate(self.pools) for name in pool.vehicles}
        step = self.instance.size_units.step * 10**9
        return [
            Trip(
                pool_of[trip.vehicle],
                trip.day,
                tuple(self.number[placed.id] for placed in trip.orders),
                tuple(Spot(_billionths(p.x) // step, _billionths(p.y) // step, p.rotated) for p in trip.orders),
            )
            for trip in plan.trips
        ]

    def obstacle(self, order: int) -> str | None:
        """Why an order cannot leave even by itself."""
        given, window = self.instance.orders[order], self.windows[order]
        if not window:
            why = f"must leave by day {window.stop - 1}" if window.stop > 1 else f"is due on day {given.due}"
            return f"has an empty window: it is released on day {given.release}, and {why}"
        if not any(self._fits(order, pool.body) for pool in self.pools):
            return f"fits no vehicle: it is {given.width:g} by {given.length:g}, and weighs {given.weight:g}"
        if not self.pools_for[order]:
            return "fits no vehicle but those that it is incompatible with"
        if not any(self.pools[pool].size_on(window[-1]) for pool in self.pools_for[order]):
            return f"fits no vehicle that is available by day {window[-1]}"
        return None

    def least_cost(self) -> float:
        """Each order leaves on its last day, and pays for its share of a floor, or each for its share of a payload."""
        by_area, by_weight = [], []
        for order in self.orders:
            pools = [self.pools[pool] for pool in self.pools_for[order]]
            by_area.append(min(p.cost * (self.areas[order] / (p.body.width * p.body.length)) for p in pools))
            by_weight.append(min(p.cost * (self.weights[order] / (p.body.max_weight or 1)) for p in pools))
        dearest = max((self.pools[pools[0]].cost for pools in self.pools_for), default=0)
        waiting = math.fsum(self.earliness(order, self.windows[order][-1]) for order in self.orders)
        return max(math.fsum(by_area), math.fsum(by_weight), dearest) + waiting


def _billionths(value: float) -> int:
    return round(Fraction(repr(value)) * 10**9)


def settled_at_once(line: Line, run: decomp.Run) -> bool:
    """Proves a first bound, and names the orders that cannot leave. True if nothing is left to do."""
    obstacles = [(order, why) for order in line.orders if (why := line.obstacle(order))]
    for order, why in obstacles:
        run.note(f"order '{line.instance.orders[order].id}' {why}")
    if not line.orders:
        run.offer(line.plan([]))
    run.prove(math.inf if obstacles else line.least_cost())
    return bool(obstacles) or not line.orders
