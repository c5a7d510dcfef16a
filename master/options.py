"""Checks of the options that several methods have."""

from decomp import InputError


def require_switch(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return value


def require_patience(value: object) -> float | None:
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool) and value > 0):
        return value
    raise InputError(f"patience must be a positive number of seconds, or null, not {value!r}")
