"""The signals that stop a sweep's workers and runs in good order, as far as the system has them."""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from decomp.deadline import Deadline
from decomp.engine.supervision import known_signals, stop_on_signals

HANG_UP = known_signals("SIGHUP")
WARNING = known_signals("SIGUSR2")
"""Slurm sends it shortly before a job's time is up, and submitit has a handler of its own for it."""
STOP_SIGNALS = [*HANG_UP, *WARNING, *known_signals("SIGINT", "SIGTERM")]


def take_over_signals(clock: Deadline) -> None:
    """From now on, each stop signal ends `clock`, also one that came while it was blocked."""
    stop_on_signals(clock, WARNING)
    if hasattr(signal, "pthread_sigmask") and threading.current_thread() is threading.main_thread():
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


@contextmanager
def blocked(numbers: Iterable[int]) -> Iterator[None]:
    """A thread or process that starts meanwhile gets none of these signals, until it calls `take_over_signals`."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, numbers)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
