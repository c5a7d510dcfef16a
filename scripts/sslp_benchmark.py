"""Compares `two_stage` on SCIP with SCIP on the extensive form, and with SCIP's own Benders, on SMPS files.

The runs follow one another in one process. The figure is wall time from the files to the proof, without imports.
"""

import argparse
import math
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import pyscipopt

import decomp

Run = tuple[float | None, float]
"""The proven optimum, if there is one, and the seconds."""


def with_decomp(file: Path, workers: int, time_limit: float) -> Run:
    start = time.perf_counter()
    result = decomp.load(file, solver="scip", workers=workers, time_limit=time_limit).solve()
    return result.objective if result.status == "optimal" else None, time.perf_counter() - start


def with_scip(file: Path, benders: bool, time_limit: float) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        parts = [shutil.copy(file.with_suffix(suffix), folder) for suffix in (".cor", ".tim", ".sto")]
        (listing := Path(folder, "parts.smps")).write_text("".join(f"{Path(part).name}\n" for part in parts))
        start, model = time.perf_counter(), pyscipopt.Model()
        model.hideOutput()
        model.setParam("reading/storeader/usebenders", benders)
        model.readProblem(str(listing))
    model.setParam("limits/time", max(0, time_limit - (time.perf_counter() - start)))
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None, time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="stoch files, each beside its .cor and .tim")
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--factor", type=float, default=6, help="SCIP may also take this many times our time")
    options = parser.parse_args()
    with_decomp(Path(__file__).parents[1] / "examples" / "two_stage" / "fleet.sto", 2, 60)  # for the imports
    ratios: dict[str, list[float]] = {"whole model": [], "SCIP's Benders": []}
    print("| File | Optimum | One worker | Two workers |", " | ".join(ratios), "|")
    for file in options.files:
        runs = [with_decomp(file, workers, options.time_limit) for workers in (1, 2)]
        optimum, ours = runs[0]
        limit = max(options.time_limit, options.factor * ours)
        runs += [with_scip(file, benders, limit) for benders in (False, True)]
        cells = []
        for objective, seconds in runs:
            agrees = objective is None or optimum is None or math.isclose(objective, optimum, rel_tol=1e-6)
            cells.append(f"{'over ' * (objective is None)}{seconds:.1f} s" + ("" if agrees else f" for {objective}"))
        for own, (_, seconds) in zip(ratios.values(), runs[2:], strict=True):
            own.append(seconds / ours)
        print(
            f"| {file.stem} | {'open' if optimum is None else f'{optimum:.10g}'} |", " | ".join(cells), "|", flush=True
        )
    for name, own in ratios.items():
        print(f"{name}: {statistics.geometric_mean(own):.1f} times our time, and at least {min(own):.1f}")


if __name__ == "__main__":
    main()
