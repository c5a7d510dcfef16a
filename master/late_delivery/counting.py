"""The master that counts each route's trucks by type and its units by size, and knows decks only by their volume."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from decomp import Expr, Model, Point, Var, total
from decomp.problems.late_delivery.plan import Plan
from master.late_delivery.allocation import Allocation, scaled, weighted
from master.late_delivery.depot import Body, Depot, Trip

MOST_VARIABLES = 150_000


class CountingMaster:
    def __init__(self, model: Model, depot: Depot, *, whole: bool = True) -> None:
        self.model, self._depot = model, depot
        self.allocation = Allocation(model, depot, whole=whole)
        self.loaded = {route: self._units_by_size(route) for route in depot.on_route}
        self.trucks = {route: self._count_trucks(route) for route in depot.on_route}
        self.counts = [count for counts in self.trucks.values() for count in counts.values()]
        self.limit = ""  # the note for the user, once a route is too large to spell out
        self._slots: dict[str, list[tuple[Body, Var, list[dict[int, Var]]]]] = {}
        for route in depot.on_route:
            self._fit_by_volume(route)
        for body, names in depot.fleet.items():
            model.add(total(counts[body] for counts in self.trucks.values()) <= len(names), "fleet")
        model.objectives["trucks"] = total(self.counts)

    def bodies(self, route: str, point: Point) -> list[Body]:
        return [body for body, count in self.trucks[route].items() for _ in range(int(point[count]))]

    def spelt_out(self, route: str, point: Point) -> list[Trip] | None:
        """The point's own trips, if the route has variables for its decks."""
        if route not in self._slots:
            return None
        return [
            Trip(route, body, [{size: int(point[var]) for size, var in deck.items()} for deck in decks])
            for body, used, decks in self._slots[route]
            if point[used]
        ]

    def spell_out(self, route: str) -> bool:
        """Give each truck that the route may get its own decks, so that the model is exact there.

        False if the route has them, or if the model would grow too large.
        """
        decks_at_most = sum(len(body.decks) * count.upper for body, count in self.trucks[route].items())
        if route in self._slots:
            return False
        if len(self.model.variables) + decks_at_most * len(self.loaded[route]) > MOST_VARIABLES:
            self.limit = (
                f"the decks of route '{route}' would take the model over {MOST_VARIABLES:,} variables, so its loads "
                "stay undecided: allow a gap, or round the sizes so that fewer differ"
            )
            return False
        model, slots = self.model, self._slots.setdefault(route, [])
        for body, count in self.trucks[route].items():
            model.add_thresholds(count)
            for used in count.thresholds or [count] * int(count.upper):
                decks = [
                    {size: model.integer(upper=capacity // size) for size in self.loaded[route] if size <= capacity}
                    for capacity in body.decks
                ]
                loads = [weighted(deck.items()) for deck in decks]
                for load, capacity in zip(loads, body.decks, strict=True):
                    model.add(scaled(load <= capacity * used, capacity), "deck_capacity")
                model.add(scaled(total(loads) >= body.least * used, body.capacity), "minimum_fill")
                slots.append((body, used, decks))
        for size, units in self.loaded[route].items():
            model.add(total(deck[size] for _, _, decks in slots for deck in decks if size in deck) == units)
        return True

    def encode(self, plan: Plan) -> Mapping[Var, float]:
        values: Counter[Var] = Counter({self.allocation.units[at]: n for at, n in self._depot.units(plan).items()})
        for route, body, decks in self._depot.trips(plan):
            slots = [own for kind, _, own in self._slots.get(route, ()) if kind == body]
            if slots:
                for variables, deck in zip(slots[values[self.trucks[route][body]]], decks, strict=True):
                    values.update({variables[size]: count for size, count in deck.items()})
            values[self.trucks[route][body]] += 1
        return values

    def _units_by_size(self, route: str) -> dict[int, Expr]:
        """Sums, not variables: the solver's rounding cuts are much stronger on rows that hold the orders themselves."""
        by_size = defaultdict(list)
        for position in self._depot.on_route[route]:
            by_size[self._depot.orders[position].size].append(self.allocation.units[position])
        return {size: total(variables) for size, variables in sorted(by_size.items())}

    def _count_trucks(self, route: str) -> dict[Body, Var]:
        volume = sum(self._depot.orders[at].size * self._depot.orders[at].most for at in self._depot.on_route[route])
        return {
            body: self.model.integer(
                upper=min(len(names), volume // max(body.least, 1)), name=f"trucks[{route},{names[0]}]", priority=1
            )
            for body, names in self._depot.fleet.items()
        }

    def _fit_by_volume(self, route: str) -> None:
        volume, counts = weighted(self.loaded[route].items()), self.trucks[route]
        largest = max((body.capacity for body in counts), default=0)
        room = weighted((body.capacity, count) for body, count in counts.items())
        self.model.add(scaled(volume <= room, largest), "capacity")
        least = weighted((body.least, count) for body, count in counts.items())
        self.model.add(scaled(volume >= least, largest), "minimum_fill")
