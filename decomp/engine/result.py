"""What a solve returns."""

import html
from dataclasses import dataclass, field
from typing import Any, Literal, overload

from decomp.modelling.algebra import Linear
from decomp.modelling.columns import Column
from decomp.modelling.point import Point

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass
class CheckerStats:
    """One checker's work. A task counts as decided if the chain ended with this checker."""

    calls: int = 0
    decided: int = 0
    seconds: float = 0.0


@dataclass
class PricerStats:
    """One pricer's work, and the columns of it that entered the LP."""

    calls: int = 0
    columns: int = 0
    seconds: float = 0.0


@dataclass
class Stats:
    """Counts of a solve. `progress` has a row of seconds, objective and bound for each improvement."""

    nodes: int = 0
    incumbents: int = 0
    checks: int = 0
    cache_hits: int = 0
    cuts: int = 0
    cuts_by_rule: dict[str, int] = field(default_factory=dict)
    set_aside: int = 0
    checkers: dict[str, CheckerStats] = field(default_factory=dict)
    progress: list[tuple[float, float | None, float | None]] = field(default_factory=list)
    columns: int = 0
    enumerated: int = 0
    pricers: dict[str, PricerStats] = field(default_factory=dict)


@dataclass(frozen=True)
class Solution:
    """The plan of a model that defines no other: a point, and the witness of each of its tasks.

    For a model with `on_duals`, `columns` has how often the plan takes each of its columns.
    """

    point: Point
    witnesses: dict[Any, Any]
    columns: dict[Column, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Standing:
    """A further objective: the plan's value in it, and how much its own phase saved.

    The bound holds for all plans that are at least as good as this one in each earlier objective.
    """

    value: float | None
    bound: float | None
    saved: float

    @property
    def proven(self) -> bool:
        """Whether the bound meets the value."""
        return self.value is not None and self.value == self.bound


@dataclass(frozen=True)
class Result:
    """The best verified plan, and what is proven about it. What is not known is None.

    `objectives` has those of `first` and `then`, and `notes` what the solve had to say, such as why there is no proof.
    """

    status: Status
    objective: float | None
    bound: float | None
    seconds: float
    solver: str
    plan: Any = field(repr=False)
    stats: Stats = field(repr=False)
    interrupted: bool = False
    objectives: dict[str, Standing] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        """|objective - bound| / |objective|."""
        if self.objective is None or self.bound is None:
            return None
        if self.objective == self.bound:
            return 0.0
        return abs(self.objective - self.bound) / abs(self.objective) if self.objective else None

    @overload
    def __getitem__(self, item: Linear | str) -> float: ...
    @overload
    def __getitem__(self, item: object) -> Any: ...
    def __getitem__(self, item: Any) -> Any:
        """The value in the best solution of a variable, an expression, a name, or a collection of them in its shape."""
        if not isinstance(self.plan, Solution):
            raise LookupError(f"no values: the status is {self.status}" if self.plan is None else "read result.plan")
        return self.plan.point[item]

    def __str__(self) -> str:
        return "\n".join(f"{label:<10} {text}" for label, text in self._lines())

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align:left">{1}</{0}>'.format
        rows = (cell("th", html.escape(label)) + cell("td", html.escape(text)) for label, text in self._lines())
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"

    def _lines(self) -> list[tuple[str, str]]:
        gap = "-" if self.gap is None else f"{self.gap:.2%}"
        stats = self.stats
        lines = {
            "status": self.status + (" (interrupted)" if self.interrupted else ""),
            "objective": figure(self.objective),
            "bound": f"{figure(self.bound)} (gap {gap})",
            **{
                name: f"{figure(other.value)} (bound {figure(other.bound)}, {figure(other.saved)} saved by its phase)"
                for name, other in self.objectives.items()
            },
            "time": f"{self.seconds:.2f} s, solver {self.solver}",
            "search": f"{stats.nodes} nodes, {stats.incumbents} incumbents, {stats.checks} checks, {stats.cuts} cuts",
        }
        if stats.pricers:
            lines["search"] += f", {stats.columns} columns"
        return [*lines.items(), *(("note", note) for note in self.notes)]


def figure(value: float | None) -> str:
    return "-" if value is None else f"{round(value, 4):.12g}"


@dataclass(frozen=True)
class Event:
    """Something that happened `seconds` into a solve. docs/engine.md lists each kind's `data`."""

    kind: Literal["incumbent", "verdict", "cut", "columns", "plan", "note", "progress", "result"]
    seconds: float
    data: dict[str, Any]
