"""The edge master for a fleet of several types: it counts how often each type of truck drives each edge."""

from collections import Counter
from collections.abc import Sequence

from decomp import Deadline, LpSolution, Model, Point, Var, total
from master.routing.edges import CountingMaster, EdgeMaster, connected_parts
from subproblems.network import Network
from subproblems.route_splits import Cluster, Tour


class FleetEdgeMaster(CountingMaster):
    """Each type has an edge master of its own among the `layers`. `visits` and `edges` are as there, for all types."""

    def __init__(self, network: Network, max_visits: Sequence[int], deadline: Deadline) -> None:
        self.model = model = Model(deadline=deadline)
        self.layers = [
            EdgeMaster(network.costs(truck), max_visits, deadline, model, directed=not network.reversible)
            for truck in range(len(network.types))
        ]
        self.visits = []
        for own in zip(*(layer.visits for layer in self.layers), strict=True):
            self.visits.append(model.integer(lower=1, upper=own[0].upper, name=own[0].name, priority=own[0].priority))
            model.add(total(own) == self.visits[-1], "types")
        for layer, kind in zip(self.layers, network.types, strict=True):
            for var in (*layer.visits, *layer.edges.values()):
                var.lower, var.name = 0, f"{var.name} by {kind.name}"
            layer.visits[0].upper = min(layer.visits[0].upper, kind.count)
        self.edges = {
            (*edge, truck): var for truck, layer in enumerate(self.layers) for edge, var in layer.edges.items()
        }

    def narrow(self, relaxed: LpSolution, round_trips: Sequence[float], cost: float) -> None:
        for layer in self.layers:
            layer.narrow(relaxed, round_trips, cost)

    def clusters(self, point: Point) -> list[Cluster]:
        used = [(a, b, int(count), t) for (a, b, t), edge in self.edges.items() if (count := point.values[edge.index])]
        return [
            Cluster(tuple(edge[:3] for edge in part), self.layers[0].directed, tuple(edge[3] for edge in part))
            for part in connected_parts(used, len(self.visits))
        ]

    def values(self, tours: Sequence[Tour]) -> dict[Var, float] | None:
        """The point of these routes, or None if narrowing has removed it."""
        values: dict[Var, float] = dict(Counter(self.visits[node] for tour in tours for node in (0, *tour.stops)))
        for truck, layer in enumerate(self.layers):
            if (own := layer.values(tour.stops for tour in tours if tour.truck == truck)) is None:
                return None
            values |= own
        return values
