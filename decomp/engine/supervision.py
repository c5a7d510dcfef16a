"""Keeps the time limit and answers signals, whatever the solver or a checker is doing."""

import contextvars
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from decomp.deadline import Deadline, OutOfTime

GRACE = 0.5
"""Seconds that work may go on past its deadline before it is left behind."""

WORKER = "decomp-solve"

_FATAL = ("SIGHUP", "SIGUSR1", "SIGUSR2", "SIGXCPU", "SIGBREAK")
"""Signals of terminals and schedulers. One that is ignored, as under nohup, or that has a handler, is left alone."""


@contextmanager
def stopping_on_signals(deadline: Deadline) -> Iterator[None]:
    """Turn Ctrl-C, SIGTERM and the signals that would kill the process into the deadline's end."""

    def stop(number: int, frame: object) -> None:
        deadline._signal = signal.Signals(number).name
        deadline.stop()

    numbers = []
    if threading.current_thread() is threading.main_thread():  # no other can handle signals
        fatal = [getattr(signal, name) for name in _FATAL if hasattr(signal, name)]
        numbers = [signal.SIGINT, signal.SIGTERM, *(n for n in fatal if signal.getsignal(n) == signal.SIG_DFL)]
    before = {number: signal.signal(number, stop) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def supervise(work: Callable[[], object], deadline: Deadline, tick: Callable[[], object]) -> None:
    """Run `work` on a thread of its own, and return when it ends or soon after the deadline. Raises what it raises."""
    failures: list[BaseException] = []

    def guarded() -> None:
        try:
            work()
        except OutOfTime:
            pass
        except BaseException as error:
            failures.append(error)

    worker = threading.Thread(target=contextvars.copy_context().run, args=[guarded], name=WORKER, daemon=True)
    with stopping_on_signals(deadline):
        worker.start()
        try:
            while worker.is_alive() and not deadline.expired:
                worker.join(min(0.1, deadline.remaining))
                tick()
        except BaseException:
            deadline.stop()
            raise
        worker.join(GRACE)
    if failures:
        raise failures[0]


def work_left_behind() -> bool:
    """Whether a solve returned while its solver or a checker was still busy."""
    return any(thread.name == WORKER for thread in threading.enumerate())
