"""The process of one run: it solves, writes its record, and ends without waiting for any solver thread."""

import hashlib
import multiprocessing
import os
import resource
import signal
import sys
import threading
import traceback
from collections.abc import Iterator, Mapping
from typing import Any, NoReturn

from decomp.cli.configs import Config, build
from decomp.cli.setup import Setup
from decomp.deadline import Deadline
from decomp.engine.result import Event, Result
from decomp.errors import InputError
from decomp.experiments.records import Folder, Job, digest, file_hash
from decomp.files.source import Source

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR2)
"""Slurm sends the last of them shortly before a job's time is up."""

SAVE_INTERVAL = 10.0
"""Seconds between saves of a better plan, for the case that the process is killed without warning."""


def solve_and_exit(job: Job, folder: Folder, log: str) -> NoReturn:
    """Starts with `STOP_SIGNALS` blocked, so that none is lost before it has a handler."""
    os.setpgid(0, 0)
    output = os.open(log, os.O_WRONLY | os.O_APPEND)
    os.dup2(output, 1)
    os.dup2(output, 2)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    clock = Deadline()
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: clock.stop())
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
    try:
        _solve(job, folder, clock)
    except InputError as error:
        folder.store_failure(job, str(error), peak_memory_mb=_peak_memory())
    except Exception as error:
        reason = f"{type(error).__name__}: {error}"
        folder.store_failure(job, reason, peak_memory_mb=_peak_memory(), details=traceback.format_exc())
    os._exit(0)


def _solve(job: Job, folder: Folder, clock: Deadline) -> None:
    source = Source(job.file, job.config["encoding"])
    changed = [job.config[key] for key, known in job.inputs.items() if file_hash(job.config[key]) not in (None, known)]
    if changed or hashlib.sha256(source.content).hexdigest() != job.sha256:
        raise InputError(f"{changed[0] if changed else job.file}: has changed since the sweep began")
    setup = Setup(source, build(job.config["definition"]), job.config)
    watched = _Watched(job.config)
    setup.instance = setup.problem.read(source, watched)
    rules = digest({key: job.inputs.get(key, job.config[key]) for key in {"problem", *watched.used}})
    saved: tuple[float, float | None] = (0.0, None)

    def store(result: Result, **changes: Any) -> None:
        facts = {"rules": rules, "maximize": setup.problem.maximize, "details": "\n".join(source.notes) or None}
        folder.store(job, setup.record(result) | changes, peak_memory_mb=_peak_memory(), **facts)

    def save_now_and_then(event: Event) -> None:
        nonlocal saved
        if event.kind == "progress" and event.seconds >= saved[0] + SAVE_INTERVAL:
            result = event.data["result"]
            if result.status == "feasible" and result.objective != saved[1]:
                saved = event.seconds, result.objective
                store(result, interrupted=True)

    store(setup.solve(clock, save_now_and_then))


class _Watched(Mapping[str, Any]):
    """A config that notes which keys are read. Those that go into an instance are the rules that its plans keep."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self.used: set[str] = set()

    def __getitem__(self, key: str) -> Any:
        value = self._config[key]
        self.used.add(key)
        return value

    def __iter__(self) -> Iterator[str]:
        return iter(self._config)

    def __len__(self) -> int:
        return len(self._config)


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.killpg(0, signal.SIGKILL)


def _peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)
