"""Gives each run a process of its own, and records why it died if it could not do so itself."""

import math
import multiprocessing
import os
import re
import signal
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing import forkserver, resource_tracker
from pathlib import Path
from typing import Any

from hydra.core.utils import env_override

from decomp.deadline import Deadline
from decomp.experiments.records import Folder, Job
from decomp.experiments.solving import STOP_SIGNALS, solve_and_exit

STOP_GRACE = 10.0
"""Seconds that a run has to write its record, once it is told to stop or is past what the engine allows it."""

# `workers` is all spent on solver threads and checkers, so numerical libraries get no threads of their own.
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA")}


def allowance(job: Job) -> float:
    """The seconds after which a run is killed."""
    limit = job.config["time_limit"]
    return math.inf if limit is None else float(1.1 * limit + 2 + STOP_GRACE)


class Isolation:
    """Runs jobs one at a time. Each is forked from a server that has done the imports, and has never solved."""

    def __init__(self, folder: Folder, jobs: Iterable[Job], memory_gb: float | None, stop: Callable[[], bool]) -> None:
        self._folder, self._stop = folder, stop
        self._memory_mb = math.inf if memory_gb is None else memory_gb * 1024
        modules = {module for job in jobs for module in _modules(job.config)}
        # joblib registers the start method that a process inherits from one of its workers.
        forkserver.set_forkserver_preload(["joblib", solve_and_exit.__module__, *sorted(modules)])

    def run(self, job: Job) -> None:
        _start_server()
        with tempfile.NamedTemporaryFile(prefix="decomp-") as log:
            context = multiprocessing.get_context("forkserver")
            process = context.Process(target=solve_and_exit, args=(job, self._folder, log.name))
            process.start()
            pid, end, told, peak, reason = process.pid or 0, Deadline(allowance(job)), False, 0, None
            while process.exitcode is None and reason is None:
                process.join(0.1)
                peak = max(peak, _peak_memory(pid))
                if peak > self._memory_mb:
                    reason = f"killed at {peak} MB of memory, past launcher.memory_gb"
                elif end.expired:
                    reason = f"killed, as it still ran {STOP_GRACE:.0f} s after it should have stopped"
                elif not told and self._stop():
                    told, end = True, end.within(STOP_GRACE)
                    process.terminate()
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(pid, signal.SIGTERM)  # ends any pool of checkers, and lets its tracker clean up
            process.kill()
            process.join()
            if process.exitcode and not told:
                log.seek(max(0, os.path.getsize(log.name) - 4000))
                facts = {"peak_memory_mb": peak or None, "details": log.read().decode(errors="replace") or None}
                self._folder.store_failure(job, reason or _death(process.exitcode), **facts)
            process.close()


def _start_server() -> None:
    """The server must outlive a signal to the whole job, or the end of the run would go unseen."""
    resource_tracker.ensure_running()  # first, as it unblocks signals
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        with env_override(_ONE_THREAD | {"PYTHONSAFEPATH": "1"}):  # no imports from the working folder
            forkserver.ensure_running()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _modules(node: Any) -> Iterable[str]:
    """What a config will import. The server passes over any name that turns out to be no module."""
    if isinstance(node, dict):
        if isinstance(target := node.get("_target_"), str) and "." in target:
            yield target.rpartition(".")[0]
        if "solver" in node:
            yield f"decomp.backends.{'gurobi' if node['solver'] == 'gurobi' else 'scip'}"
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from _modules(child)


def _peak_memory(pid: int) -> int:
    """In MB, or 0 where the system does not tell."""
    with suppress(OSError):
        if match := re.search(rb"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_bytes()):
            return int(match[1]) // 1024
    return 0


def _death(code: int) -> str:
    if code == -signal.SIGKILL:
        return "killed by SIGKILL, which is how the system ends a process that has run out of memory"
    return f"killed by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"ended with exit code {code}"
