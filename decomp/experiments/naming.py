"""Digests of configs that stay the same when a release adds a key."""

from collections.abc import Mapping
from typing import Any

from decomp.experiments.records import digest
from decomp.problem import Problem

ADDED_KEYS = {"start": None}
"""As `Problem.added_keys`, for the keys that all problems have."""
ADDED_WIRING = ("algorithm.route_cuts", "algorithm.fleet_cuts", "algorithm.split_cuts", "algorithm.height_time_limit")
"""Parts that a released method has gained, and that no option chooses."""


def config_digest(config: Mapping[str, Any], problem: Problem) -> str:
    """An added key counts only if it changes what earlier releases did, so that their runs keep their digests."""
    return digest(_without(config, {**ADDED_KEYS, **problem.added_keys}, ""))


def _without(node: Mapping[str, Any], idle: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """A group goes too if it held nothing but idle keys."""
    kept = {}
    for name, value in node.items():
        key = f"{prefix}{name}"
        if key in ADDED_WIRING or (key in idle and value == idle[key]):
            continue
        if not isinstance(value, dict) or not value:
            kept[name] = value
        elif rest := _without(value, idle, f"{key}."):
            kept[name] = rest
    return kept
