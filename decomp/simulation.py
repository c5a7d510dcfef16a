"""What `decomp simulate` needs from a problem. Its config names a function that gives scenarios, under `simulator`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from random import Random


@dataclass(frozen=True)
class Scenario:
    """A policy at one reliability.

    reliability: one number, one for each shipment, or for each shipment one for each period, with 0 before it is due.
    sample: `sample(draw)` plays one run, with all its chance from `draw`, and gives its figures by name. It must be
        picklable. Run n of every scenario gets the same stream, so policies meet the same delays.
    exact: the expectations that are known without simulation.
    """

    policy: str
    reliability: float | tuple[float | tuple[float, ...], ...]
    sample: Callable[[Random], Mapping[str, float]]
    exact: Mapping[str, float] = field(default_factory=dict)
