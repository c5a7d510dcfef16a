"""Random time windows, and the routes that keep them, by brute force."""

import itertools
import math


def in_time(timing, stops):
    if timing is None:
        return True
    time = timing.earliest[0]
    for origin, target in itertools.pairwise((0, *stops, 0)):
        time = max(time + timing.service[origin] + timing.durations[origin, target], timing.earliest[target])
        if time > timing.latest[target] + 1e-9:
            return False
    return True


def tours_in_time(instance, nodes):
    """The length and the stops of each route through these nodes, shortest first."""
    orders = (stops for stops in itertools.permutations(nodes) if in_time(instance.timing, stops))
    tours = ((sum(instance.distances[leg] for leg in itertools.pairwise((0, *stops, 0))), stops) for stops in orders)
    return sorted(tour for tour in tours if tour[0] < math.inf)


def random_times(draw, size):
    """Fields of a JSON file, in whole minutes so that ties are common. Durations may be 0, and are no metric."""
    least, most = draw.choice([(0, 4), (3, 14), (6, 9)])
    durations = [[draw.randint(least, most) * (a != b) for b in range(size)] for a in range(size)]
    opens, width = [draw.randint(12, 40) for _ in range(1, size)], draw.choice([3, 12, 30])
    windows = [[start, start + draw.randint(0, width)] if draw.random() < 0.85 else None for start in opens]
    depot = draw.choice([[5, 58], [0, 90], [0, 90], None])
    return {
        "durations": durations,
        "windows": [depot, [20, 50], *windows[1:]],
        "service": [0, *(draw.choice([0, least, 5]) for _ in opens)],
    }
