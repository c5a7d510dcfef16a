"""Mean costs, trips and utilisation of a dispatch sweep: python scripts/dispatch_study.py DIR

A row stands for one size and variety of the generator, and one variant.
"""

import json
import re
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

COLUMNS = {
    "Cost": ("{:.1f}", lambda result: result["objective"]),
    "Of it splitting": ("{:.1f}", lambda result: result["plan"]["costs"]["splitting"]),
    "Trips": ("{:.1f}", lambda result: len(result["plan"]["trips"])),
    "Floor": ("{:.0%}", lambda result: result["plan"]["floor_utilisation"]),
    "Weight": ("{:.0%}", lambda result: result["plan"]["weight_utilisation"]),
    "Unused floors": ("{:.2f}", lambda result: sum(1 - trip["floor_utilisation"] for trip in result["plan"]["trips"])),
    "Gap": ("{:.2%}", lambda result: result["gap"]),
}


def main(folder: str) -> None:
    groups = defaultdict(list)
    for path in Path(folder, "runs").glob("*.json"):
        if (result := json.loads(path.read_text()))["problem"] == "dispatch" and not result["error"]:
            penalties = tuple(value for value in result["config"]["rules"].values() if value is not None)
            groups[re.sub(r"-p\d+-s\d+$", "", result["instance"]), result["method"], penalties].append(result)
    if not groups:
        sys.exit(f"{folder}: there are no results of dispatch")
    print(f"| Instances | Variant | With a plan | {' | '.join(COLUMNS)} |\n{'|---' * (3 + len(COLUMNS))}|")
    for (instances, method, penalties), results in sorted(groups.items()):
        planned = [result for result in results if result["plan"]]
        means = [form.format(fmean(map(value, planned))) if planned else "" for form, value in COLUMNS.values()]
        variant = " ".join([method, *(f"{penalty:g}" for penalty in penalties)])
        print(f"| {instances} | {variant} | {len(planned)} of {len(results)} | {' | '.join(means)} |")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
