"""Keeps the time limit and answers signals, whatever the solver or a checker is doing."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from decomp.deadline import Deadline, OutOfTime

GRACE = 0.5
"""Seconds that work may go on past its deadline before it is left behind."""

WORKER = "decomp-solve"


@contextmanager
def stopping_on_signals(deadline: Deadline) -> Iterator[None]:
    """Turn Ctrl-C and SIGTERM into the deadline's end. Only the main thread can."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, lambda *_: deadline.stop()) for number in numbers}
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

    worker = threading.Thread(target=guarded, name=WORKER, daemon=True)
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
