"""Puts an instance's timing together from its sites' hours, and from a speed or a matrix of durations."""

from collections.abc import Sequence

import numpy as np

from decomp.files.source import Source
from decomp.problems.distances import Matrix
from decomp.problems.timing import Timing
from decomp.problems.travel import Hours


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
