"""Prints what the two loading studies ask, as CSV: means over the instances of a sweep, for each pair of settings.

python scripts/loading_studies.py DIR
"""

import json
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean


def settings_and_figures(record: dict) -> tuple[dict, dict]:
    config, plan = record["config"], record["plan"]
    if record["problem"] == "load_or_wait":
        settings = {key: config["rules"][key] for key in ("empty_cost", "reliability")}
        return settings, {"cost": record["objective"], "period": plan["expected_period"], "fill": plan["expected_fill"]}
    volume = sum(container["volume"] for container in plan["containers"])
    figures = {"period": plan["costs"]["dispatch"] / (volume or 1), "containers": len(plan["containers"])}
    return {key: config[key] for key in ("fleet_threshold", "volume_threshold")}, figures


def main(folder: str) -> None:
    groups = defaultdict(list)
    for path in Path(folder, "runs").glob("*.json"):
        if (record := json.loads(path.read_text())).get("plan"):
            settings, figures = settings_and_figures(record)
            groups[tuple(settings), tuple(map(str, settings.values()))].append(figures)
    header = None
    for (keys, values), runs in sorted(groups.items()):
        if header != (header := [*keys, "runs", *runs[0]]):
            print(*header, sep=",")
        print(*values, len(runs), *(f"{fmean(run[name] for run in runs):.4f}" for name in runs[0]), sep=",")


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "runs").is_dir():
        sys.exit(__doc__)
    main(sys.argv[1])
