"""A bound that needs no solver: each unit of demand rides from the depot to its customer and back."""

import numpy as np

from decomp.problems.distances import Matrix, shortest_ways
from subproblems.fleet_size import FleetSize, MixedFleet
from subproblems.network import Network


def round_trips(distances: Matrix) -> list[float]:
    """The shortest way to each node and back."""
    return [float(trip) for trip in shortest_ways(distances) + shortest_ways(distances.T)]


def network_bound(network: Network, fleet: FleetSize) -> float:
    """With several types, each unit of demand also pays its share of the cheapest full truck there and back."""
    bound = radial_bound(round_trips(network.least_costs), fleet)
    if not isinstance(fleet, MixedFleet):
        return bound
    trips = np.array([round_trips(network.costs(truck)) for truck in range(len(network.types))])
    shares = (trips[:, None, :] / fleet.by_type[:, :, None]).min(axis=0)
    return max(bound, float((shares * fleet.sizes).sum(axis=1).max()) * (1 - 1e-9))


def radial_bound(trips: list[float], fleet: FleetSize) -> float:
    """For each length, the customers whose round trip is that long need so many trucks, each of which is as long."""
    order = np.argsort(trips[1:], kind="stable")[::-1] + 1
    lengths = np.array(trips)[order]
    trucks = np.maximum.accumulate(fleet.quick(fleet.sizes[:, order].cumsum(axis=1)))
    return float(np.diff(trucks, prepend=0) @ lengths)
