"""Compiles hot loops with numba. Import a module that uses this only when its loop is needed."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    try:
        result: F = numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # no folder to cache it in
        result = numba.njit(nogil=True)(function)
    return result
