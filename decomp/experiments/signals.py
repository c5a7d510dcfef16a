"""The signals that stop a sweep and its runs in good order, as far as the system has them."""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from decomp.deadline import Deadline


def _known(*names: str) -> list[int]:
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


HANG_UP = _known("SIGHUP")
STOP_SIGNALS = [*HANG_UP, *_known("SIGINT", "SIGTERM", "SIGBREAK", "SIGUSR2")]
"""SIGBREAK is Ctrl-Break on Windows. Slurm sends SIGUSR2 shortly before a job's time is up."""


def stop_on_signals(clock: Deadline) -> dict[int, Any]:
    """From now on, each stop signal ends `clock`, but no hang-up under `nohup`. Returns the former handlers."""
    if threading.current_thread() is not threading.main_thread():
        return {}
    heeded = [n for n in STOP_SIGNALS if n not in HANG_UP or signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, lambda *_: clock.stop()) for number in heeded}
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, heeded)
    return before


@contextmanager
def stopping(clock: Deadline) -> Iterator[None]:
    """`stop_on_signals` for a while."""
    before = stop_on_signals(clock)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


@contextmanager
def blocked(numbers: Iterable[int]) -> Iterator[None]:
    """A thread or process that starts meanwhile gets none of these signals, until it calls `stop_on_signals`."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, numbers)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
