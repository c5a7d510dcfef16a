"""Wall-clock limits that can also be ended early."""

from __future__ import annotations

import math
import time
from typing import Any


class OutOfTime(Exception):
    """Raised by `Deadline.check`. In a checker it counts as unknown; in a method it ends the run in good order."""


class Deadline:
    """A moment `seconds` from now (never, for None). It also expires when it or its parent is stopped."""

    def __init__(self, seconds: float | None = None, parent: Deadline | None = None) -> None:
        """Start the clock."""
        self._start = time.monotonic()
        self._end: float = math.inf if seconds is None else self._start + seconds
        self._parent = parent
        self._stopped = False
        self._signal: str | None = None  # the name of the signal that stopped it
        if parent is not None:
            self._end = min(self._end, parent._end)

    @property
    def elapsed(self) -> float:
        """Seconds since this deadline was set."""
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        """Seconds left: never negative, and infinite without a limit."""
        return 0.0 if self.stopped else max(0.0, self._end - time.monotonic())

    @property
    def stopped(self) -> bool:
        """Whether `stop` ended it, as Ctrl-C does."""
        return self._stopped or (self._parent is not None and self._parent.stopped)

    @property
    def _cause(self) -> str | None:
        return self._signal or (None if self._parent is None else self._parent._cause)

    @property
    def expired(self) -> bool:
        """Whether no time is left."""
        return self.remaining == 0

    def check(self) -> None:
        """Leave a long computation, by an exception that the engine catches, if no time is left."""
        if self.expired:
            raise OutOfTime

    def within(self, seconds: float | None) -> Deadline:
        """A deadline `seconds` from now, and no later than this one."""
        return Deadline(seconds, self)

    def stop(self) -> None:
        """Expire now. Safe from any thread and from a signal handler."""
        self._stopped = True

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_sent": (time.monotonic(), time.time())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Another machine's clock has another origin, so a deadline arrives there with the seconds that it had left."""
        vars(self).update(state)
        (sent, date), now = vars(self).pop("_sent"), time.monotonic()
        if abs((date - sent) - (time.time() - now)) > 0.05:  # on the same clock, the time under way counts too
            self._start += now - sent
            self._end += now - sent
