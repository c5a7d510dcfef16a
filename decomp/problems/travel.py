"""What the readers of routing problems make of windows, service times, speeds and durations."""

import math
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import AfterValidator

from decomp.files.schema import LARGEST, Amount
from decomp.files.source import Source
from decomp.problems.distances import Matrix


def _in_order(window: list[float | None]) -> list[float | None]:
    if len(window) != 2:
        raise ValueError("should be two numbers, the earliest and the latest minute, such as [420, 600]")
    if window[1] is not None and (window[0] or 0) > window[1]:
        raise ValueError(f"it ends at minute {window[1]:g}, before it begins at {window[0]:g}")
    return window


Window = Annotated[list[Amount | None], AfterValidator(_in_order)]
"""A time window in JSON. None leaves one end open."""


class Hours(NamedTuple):
    """A site's time window and service time, in minutes."""

    earliest: float = 0
    latest: float = math.inf
    service: float = 0

    @classmethod
    def within(cls, window: Window | None, service: float = 0) -> Self:
        earliest, latest = window or (None, None)
        return cls(earliest or 0, math.inf if latest is None else latest, service)

    @property
    def has_window(self) -> bool:
        return self.earliest > 0 or self.latest < math.inf


class Travel(NamedTuple):
    """The minutes that each leg takes, with what the summary says of them."""

    durations: Matrix
    origin: str

    def share_missing_roads(self, distances: Matrix) -> None:
        """A road that either matrix lacks is taken out of both."""
        np.fill_diagonal(self.durations, 0)
        missing = np.isinf(distances) | np.isinf(self.durations)
        distances[missing] = self.durations[missing] = math.inf


def at_speed(source: Source, distances: Matrix, speed: float) -> Travel:
    """`speed` is in units of distance an hour."""
    if (longest := float(distances[np.isfinite(distances)].max(initial=0))) * 60 > LARGEST * speed:
        source.fail(f"at a speed of {speed:g}, a distance of {longest:g} takes more than {LARGEST:g} minutes")
    return Travel(distances * 60 / speed, f"at a speed of {speed:g} an hour")
