"""Compiles hot loops with numba. Import a module that uses this only when its loop is needed."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F, **options: Any) -> F:
    try:
        result: F = numba.njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:  # no folder to cache it in
        result = numba.njit(nogil=True, **options)(function)
    return result


def compiled_helper(function: F) -> F:
    """For a small function that makes no array: counting references to its arguments would take most of its time."""
    return compiled(function, _nrt=False, error_model="numpy")
