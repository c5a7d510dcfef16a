"""What a checker is, and what it may say."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from decomp.deadline import Deadline


@dataclass(frozen=True)
class Verdict:
    """A checker's answer on a task. Make one with `feasible`, `infeasible`, `costs` or `unknown`."""

    kind: Literal["feasible", "infeasible", "cost", "unknown"]
    witness: Any = None
    core: Hashable | None = None
    cost: float = math.inf
    bound: float = -math.inf
    certificate: Any = None

    @staticmethod
    def feasible(witness: Any = None) -> Verdict:
        """The task can be done, as `witness` shows."""
        return Verdict("feasible", witness)

    @staticmethod
    def infeasible(core: Hashable | None = None, *, certificate: Any = None) -> Verdict:
        """The task is proven impossible. A monotone checker may give `core`, a smaller task that is impossible too.

        `certificate` is for the cut rule, such as a Farkas ray. With a core, it must be the core's: the rule gets that.
        """
        return Verdict("infeasible", core=core, certificate=certificate)

    @staticmethod
    def costs(cost: float, witness: Any = None, *, bound: float) -> Verdict:
        """`witness` does the task at `cost`, and nothing does it below `bound`. A heuristic's bound may be -inf."""
        return Verdict("cost", witness, cost=cost, bound=bound)

    @staticmethod
    def unknown(*, bound: float = -math.inf) -> Verdict:
        """The checker cannot tell, though it may know a lower `bound` on the cost. The next checker gets the task."""
        return Verdict("unknown", bound=bound)

    @property
    def final(self) -> bool:
        """Whether no other checker could add anything."""
        if self.kind == "cost":
            return self.cost - self.bound <= 1e-9 * max(1.0, abs(self.cost))
        return self.kind != "unknown"


Checker = Callable[[Any, Deadline], Verdict]
"""Decides a task by a deadline. Its `name`, or else its function or class name, labels its statistics."""

C = TypeVar("C", bound=Checker)


def heuristic(checker: C) -> C:
    """Declare a checker heuristic: if it ever says infeasible, the solve fails. A class sets `heuristic = True`."""
    checker.heuristic = True  # type: ignore[attr-defined]
    return checker


def monotone(checker: C) -> C:
    """Declare that an infeasible task stays so with more items, which allows cores. A class sets `monotone = True`."""
    checker.monotone = True  # type: ignore[attr-defined]
    return checker


def monotone_costs(checker: C) -> C:
    """Declare a checker `monotone`, and that more items never cost less. `shrink` then strengthens optimality cuts.

    A class sets `monotone = monotone_costs = True`.
    """
    checker.monotone_costs = True  # type: ignore[attr-defined]
    return monotone(checker)


def name_of(part: object) -> str:
    """How statistics and errors call a checker or a cut rule."""
    part = getattr(part, "func", part)  # a functools.partial goes by its function
    return str(getattr(part, "name", None) or getattr(part, "__name__", None) or type(part).__name__)
