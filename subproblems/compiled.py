"""Compiles hot loops with numba. Import a module that uses this only when its loop is needed."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from subproblems.compiled_cache import cache_for

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F, **options: Any) -> F:
    dispatcher = numba.njit(nogil=True, **options)(function)
    dispatcher._cache = cache_for(function)  # as `cache=True` does with numba's own
    result: F = dispatcher
    return result


def compiled_helper(function: F) -> F:
    """For a small function that makes no array: counting references to its arguments would take most of its time."""
    return compiled(function, _nrt=False, error_model="numpy")


def inlined(function: F) -> F:
    """For a helper in an innermost loop, to which passing large tuples would take most of the time."""
    return compiled(function, _nrt=False, error_model="numpy", forceinline=True)
