"""Sweeps the thesis's instances, each with its published fleet, and compares every result with the published value.

    python scripts/timed_loading_published.py DATA OUT [key=value ...] [--every N]

DATA holds the instances and published.csv. The exit code is 1 if a bound contradicts a published plan, or a run failed.
"""

import argparse
import csv
import json
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean, median

from decomp.cli.main import main


def compare() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("--every", type=int, default=1, help="take only every N-th instance")
    arguments = parser.parse_intermixed_args()
    with (arguments.data / "published.csv").open() as file:
        published = {row["file"]: row for row in csv.DictReader(file)}
    by_fleet = defaultdict(list)
    for name in list(published)[:: arguments.every]:
        by_fleet[published[name]["fleet"]].append(str(arguments.data / name))
    options = ["experiment=timed_loading_methods", f"out={arguments.out}", *arguments.overrides]
    failed = [main(["sweep", *files, f"rules.fleet={fleet}", *options]) for fleet, files in by_fleet.items()]
    by_method = defaultdict(list)
    for path in (arguments.out / "runs").glob("*.json"):
        if not (record := json.loads(path.read_text()))["error"]:
            by_method[record["method"]].append(record)
    sound = [summarise(method, records, published) for method, records in sorted(by_method.items())]
    return int(any(failed) or not all(sound))


def summarise(method: str, records: list[dict], published: dict[str, dict[str, str]]) -> bool:
    """The published value leaves out the containers, which the fleet bounds, and may be 1 too low."""
    ratios, worse, contradicted = [], [], []
    for record in records:
        row = published[record["instance"]]
        best = int(row["best"]) + 1
        if record["status"] == "infeasible" or record["bound"] > best + int(row["fleet"]):
            contradicted.append(record["instance"])
        if record["plan"] is None or record["plan"]["costs"]["dispatch"] > best:
            worse.append(record["instance"])
        if record["plan"] is not None:
            ratios.append(record["plan"]["costs"]["dispatch"] / (best - 1))
    gaps = {record["instance"]: 1 if record["gap"] is None else record["gap"] for record in records}
    seconds = [record["seconds"] for record in records]
    print(f"{method}: {len(records)} runs, {sum(record['status'] == 'optimal' for record in records)} proven")
    print(f"  gap: mean {fmean(gaps.values()):.3%}, largest {max(gaps.values()):.3%} ({max(gaps, key=gaps.get)})")
    print(f"  seconds: median {median(seconds):.2f}, longest {max(seconds):.2f}")
    print(f"  peak memory: {max(record['run']['peak_memory_mb'] for record in records):.0f} MB")
    print(f"  against the published value: {fmean(ratios or [float('nan')]):.3f} on average, {len(worse)} worse")
    print(f"  bounds beyond a published plan: {', '.join(contradicted) or 'none'}")
    return not contradicted


if __name__ == "__main__":
    sys.exit(compare())
