"""Hold a sweep's late-delivery results against the authors' own: late_delivery_published.py published.csv SWEEP...

Prints each contradiction and a line for each method, and exits with 1 if there is a contradiction.
"""

import csv
import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median
from typing import Any

DIGITS = 1e-9
"""The published values have ten digits."""


def contradictions(result: dict[str, Any], row: dict[str, str]) -> Iterator[str]:
    best, bound, trucks = float(row["best"]), float(row["bound"]), int(row["trucks"])
    if result["objective"] > bound * (1 + DIGITS):
        yield f"the plan's {result['objective']} is above the published bound {bound}"
    if result["bound"] < best * (1 - DIGITS):
        yield f"the bound {result['bound']} is below the published plan's {best}"
    claimed = result["trucks"]["bound" if result["method"] == "greedy" else "used"]  # greedy has no second phase
    if result["objective"] <= best * (1 + DIGITS) and claimed > trucks:
        yield f"{claimed} trucks for {result['objective']}, and the published plan has {trucks} for {best}"


def main(published: str, *sweeps: str) -> int:
    with open(published, newline="") as file:
        rows = {Path(row["file"]).stem: row for row in csv.DictReader(file)}
    by_method, found = defaultdict(list), 0
    for path in sorted(path for sweep in sweeps for path in Path(sweep).glob("runs/*.json")):
        result = json.loads(path.read_text())
        by_method[result["method"]].append(result)
        faults = ["no plan"] if result["plan"] is None else contradictions(result, rows[result["instance"]])
        for fault in faults:
            found += 1
            print(f"{result['instance']}, {result['method']}: {fault}")
    for method, runs in by_method.items():
        if planned := [run for run in runs if run["plan"] is not None]:
            short = [1 - run["objective"] / float(rows[run["instance"]]["best"]) for run in planned]
            print(
                f"{method}: {sum(run['status'] == 'optimal' for run in runs)} of {len(runs)} proven, "
                f"median {median(run['seconds'] for run in planned):.1f} s, "
                f"below the published plan by {fmean(short):.4%} on average and {max(short):.4%} at most, "
                f"{fmean(run['trucks']['used'] for run in planned):.1f} trucks on average, "
                f"{sum(run['trucks']['saved'] for run in planned)} saved in all, "
                f"{max(run['run']['peak_memory_mb'] for run in planned)} MB"
            )
    print(f"{found} contradictions")
    return 1 if found or not by_method else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 2 else __doc__)
