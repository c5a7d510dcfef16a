"""Puts an instance's timing together from its sites' hours, and from a speed or a matrix of durations."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from decomp.files.schema import LARGEST
from decomp.files.source import Source
from decomp.problems.distances import Matrix
from decomp.problems.timing import Timing


class Hours(NamedTuple):
    """A site's time window and service time, in minutes."""

    earliest: float = 0
    latest: float = math.inf
    service: float = 0

    @property
    def has_window(self) -> bool:
        return self.earliest > 0 or self.latest < math.inf


class Travel(NamedTuple):
    """The minutes that each leg takes, with what the summary says of them."""

    durations: Matrix
    origin: str


def at_speed(source: Source, distances: Matrix, speed: float) -> Travel:
    """`speed` is in units of distance an hour."""
    if (longest := float(distances[np.isfinite(distances)].max(initial=0))) * 60 > LARGEST * speed:
        source.fail(f"at a speed of {speed:g}, a distance of {longest:g} takes more than {LARGEST:g} minutes")
    return Travel(distances * 60 / speed, f"at a speed of {speed:g} an hour")


def timing_of(source: Source, hours: Sequence[Hours], durations: Matrix | None) -> Timing | None:
    """None where nothing tells how long travel takes. Then there must be no window."""
    if durations is not None:
        earliest, latest, service = np.array(hours, dtype=float).T.copy()
        return Timing(earliest, latest, service, durations)
    if any(site.has_window for site in hours):
        advice = "set speed=60, in units of distance an hour, or durations=FILE, a matrix of minutes"
        source.fail(f"there are time windows, but no travel times: {advice}")
    if any(site.service for site in hours):
        source.note("the service times are not used, as there is no window, and neither speed= nor durations=")
    return None
