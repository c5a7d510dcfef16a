"""Shows a solve's events to people."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from decomp.engine.result import Event, Result, figure
from decomp.errors import InputError

Listener = Callable[[Event], None]

LOG_INTERVAL = 5.0


def printable(text: str) -> str:
    """Users' names must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in text)


def tell(message: str) -> None:
    """Write to standard error. If nobody can read that any more, the work goes on."""
    with _tolerating(sys.stderr):
        if sys.stderr is not None:
            print(printable(message), file=sys.stderr, flush=True)


def say(text: str) -> None:
    """Write to standard output. A reader that has left, such as `head` or a closed terminal, is no fault."""
    try:
        print(printable(text), flush=True)
    except OSError as error:
        _silence(sys.stdout)
        if error.errno not in (errno.EPIPE, errno.EIO, errno.EINVAL):  # the last is how Windows reports a closed pipe
            raise InputError(f"the output cannot be written: {error.strerror}") from None


@contextmanager
def _tolerating(stream: TextIO) -> Iterator[None]:
    try:
        yield
    except OSError:
        _silence(stream)


def _silence(stream: TextIO) -> None:
    """Python flushes the stream once more at its exit, and would fail then."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _line(result: Result) -> str:
    gap = "-" if result.gap is None else f"{result.gap:.2%}"
    best, bound = figure(result.objective), figure(result.bound)
    return f"{result.seconds:6.1f} s  best {best}  bound {bound}  gap {gap}  cuts {result.stats.cuts}"


@contextmanager
def progress() -> Iterator[Listener]:
    """On a terminal, one line that keeps changing. In a log, a line per better plan, and one every few seconds."""
    if sys.stderr is not None and sys.stderr.isatty():
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        terminal = sys.stderr  # rich replaces it, to print other messages above the line
        live = Live(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False)

        def update(result: Result) -> None:
            with _tolerating(terminal):
                live.update(Text(_line(result)), refresh=True)

        try:
            with _tolerating(terminal):
                live.start()
            yield _listener(update)
        finally:
            with _tolerating(terminal):
                live.stop()
        return
    last: Result | None = None

    def log(result: Result) -> None:
        nonlocal last
        if last is None or result.objective != last.objective or result.seconds >= last.seconds + LOG_INTERVAL:
            last = result
            tell(_line(result))

    yield _listener(log)


def _listener(show: Callable[[Result], None]) -> Listener:
    def listen(event: Event) -> None:
        if event.kind == "progress":
            show(event.data["result"])
        elif event.kind == "note":
            tell(event.data["message"])

    return listen
