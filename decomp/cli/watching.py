"""Shows a solve's events to people."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from decomp.engine.result import Event, Result, figure

Listener = Callable[[Event], None]

LOG_INTERVAL = 5.0


def printable(text: str) -> str:
    """Users' names must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in text)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def _line(result: Result) -> str:
    gap = "-" if result.gap is None else f"{result.gap:.2%}"
    best, bound = figure(result.objective), figure(result.bound)
    return f"{result.seconds:6.1f} s  best {best}  bound {bound}  gap {gap}  cuts {result.stats.cuts}"


@contextmanager
def progress() -> Iterator[Listener]:
    """On a terminal, one line that keeps changing. In a log, a line per better plan, and one every few seconds."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        with Live(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False) as live:
            yield _listener(lambda result: live.update(Text(_line(result)), refresh=True))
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
