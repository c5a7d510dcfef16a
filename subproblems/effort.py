"""A budget of steps. Unlike a clock, it ends a search at the same place on every machine."""

import math

from decomp import Deadline


class Exhausted(Exception):
    """The budget is spent."""


class Effort:
    def __init__(self, deadline: Deadline, steps: float = math.inf) -> None:
        self.deadline = deadline
        self.steps = steps

    def spend(self, steps: float = 1) -> None:
        """Count steps, of about 20 microseconds each, and leave if they or the time have run out."""
        self.steps -= steps
        if self.steps < 0:
            raise Exhausted
        self.deadline.check()
