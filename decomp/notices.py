"""Notes on what holds up the whole process, such as a wait for a licence. Each running solve records them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

COMPILING = "numba had to compile, which counts toward the time limit. `decomp warmup` does it once, beforehand"
UNCACHED = "numba cannot keep what it compiles"
"""How a notice begins that compiled code is lost with the process."""

_listeners: list[Callable[[str], object]] = []


def announce(message: str) -> None:
    for listener in list(_listeners):
        listener(message)


@contextmanager
def listening(listener: Callable[[str], object]) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
