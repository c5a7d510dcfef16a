"""The time that a checker gets for its first attempt at a task."""

import math

from decomp.deadline import Deadline
from decomp.modelling.stages import Decomposition

LEAST = 0.25
WITHOUT_LIMIT = 1.0


class Patience:
    """A stage's own setting, or for "auto" a time that follows its checks.

    A few hard tasks, such as all jobs on one machine, must not take the whole time limit. But where every task is
    slow, a short time would decide none. So the time rises while no point gets its verdicts, and stays well above
    what a point with verdicts takes on average.
    """

    def __init__(self, stage: Decomposition, deadline: Deadline) -> None:
        self._setting = stage.patience
        self._least = max(LEAST, deadline.remaining / 100) if deadline.remaining < math.inf else WITHOUT_LIMIT
        self._lost = 0.0  # on checks that ran out of time, since the last that did not
        self._spent = 0.0
        self._decided = 0

    @property
    def seconds(self) -> float | None:
        if self._setting != "auto":
            return self._setting
        return max(self._least, self._lost / 2, 3 * self._spent / max(1, self._decided))

    def observe(self, longest: float, decided: bool) -> None:
        """Take the longest time that a checker needed for one of a point's tasks, and whether all got a verdict."""
        if not decided and longest >= (self.seconds or math.inf) / 2:
            self._lost += longest
        elif decided and longest >= self._least / 10:  # trivial tasks say nothing of the others
            self._lost, self._spent, self._decided = 0, self._spent + longest, self._decided + 1
