"""Solves Solomon files with the heuristic PyVRP, and prints the cost that our verification gives each plan.

    python scripts/solomon_pyvrp.py FILE... [--seconds 60] [--seed 0]

It needs `pip install "pyvrp>=0.14"`. The optimum is that of the .sol file beside each file, if there is one.
The exit code is 1 if a file got no valid plan.
"""

import argparse
import re
import sys
from pathlib import Path

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from decomp import InputError, InvalidPlan
from decomp.cli.configs import Catalogue
from decomp.cli.setup import Setup
from decomp.problems.split_routing.instance import Instance
from decomp.problems.split_routing.plan import Plan, Route

SCALE = 10
"""PyVRP takes integers, and distances that are cut to one decimal are whole tenths."""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=60, help="the time limit for each file")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    catalogue, failed = Catalogue(), False
    print(f"{'instance':<12} {'routes':>6} {'cost':>9} {'optimum':>9} {'excess':>7}")
    for path in arguments.files:
        try:
            setup = Setup.open(path, ["problem=split_routing", "rounding=dimacs"], catalogue)
            if setup.instance.timing is None or setup.instance.places is None:
                setup.source.fail("expected a Solomon file, with coordinates and windows")
            plan = solve(setup.instance, arguments.seconds, arguments.seed)
            cost = setup.verify(plan)
        except (InputError, InvalidPlan) as error:
            print(f"{path.stem:<12} {error}", flush=True)
            failed = True
            continue
        optimum = published(path.with_suffix(".sol"))
        compared = f" {optimum:9.1f} {round(cost, 1) / optimum - 1:7.2%}" if optimum else ""
        print(f"{path.stem:<12} {len(plan.routes):6} {cost:9.1f}{compared}", flush=True)
    return int(failed)


def solve(instance: Instance, seconds: float, seed: int) -> Plan:
    """PyVRP's best plan, which may break a rule. Trucks have no fixed cost."""
    timing, model = instance.timing, pyvrp.Model()
    distances, durations, earliest, latest, service = (
        np.rint(SCALE * values).astype(int).tolist()
        for values in (instance.distances, timing.durations, timing.earliest, timing.latest, timing.service)
    )
    locations = [model.add_location(x, y) for x, y in instance.places]
    windows = [{"tw_early": early, "tw_late": late} for early, late in zip(earliest, latest, strict=True)]
    model.add_depot(locations[0], **windows[0])
    model.add_vehicle_type(instance.vehicles or len(locations), capacity=instance.capacity, **windows[0])
    for node, location in enumerate(locations):
        if node:
            model.add_client(location, instance.demands[node], service_duration=service[node], **windows[node])
        for other, target in enumerate(locations):
            model.add_edge(location, target, distances[node][other], durations[node][other])
    best = model.solve(MaxRuntime(seconds), seed=seed, collect_stats=False, display=False).best
    tours = [[visit.idx + 1 for visit in route.schedule() if visit.is_client()] for route in best.routes()]
    return Plan(routes=[Route(stops=stops, amounts=[instance.demands[stop] for stop in stops]) for stops in tours])


def published(solution: Path) -> float | None:
    cost = re.search(r"(?im)^cost\W+([\d.]+)", solution.read_text()) if solution.is_file() else None
    return float(cost[1]) if cost else None


if __name__ == "__main__":
    sys.exit(main())
