"""Walks through the containers in which people keep variables and rows, those of other libraries included."""

from collections.abc import Callable, Iterable
from os import PathLike
from typing import Any


def library_of(item: object) -> str:
    """The package that defines the item's class, which is told without importing any."""
    return type(item).__module__.partition(".")[0]


def is_foreign(item: object) -> bool:
    """Whether it belongs to one of the libraries whose models can be imported."""
    return library_of(item) in ("gurobipy", "pyscipopt", "pyomo", "pulp")


def refuse_foreign(item: object) -> None:
    """Another library's variables are keys here, and its algebra builds nothing that a `Model` can take."""
    if is_foreign(item):
        raise TypeError(
            f"this {library_of(item)} {type(item).__name__} is not part of a decomp.Model. After import_model, write "
            "rows and expressions with model[x] in place of each variable x, as in model[x] + model[y] <= 1"
        ) from None


def require_own_model(model: object, call: str) -> None:
    """Another library's model, or a path, must be imported first."""
    if is_foreign(model) or isinstance(model, str | PathLike):
        raise TypeError(f"{call} takes a decomp.Model: make one with decomp.import_model(...)")


def mapped(
    function: Callable[[Any, tuple[Any, ...]], Any], item: Any, arrays: Callable[[Any], Any] = lambda a: a
) -> Any:
    """The container's shape, filled with `function(entry, keys)`, where `keys` lead to the entry.

    What has keys becomes a dict, a tuple stays one, and any other iterable becomes a list. An array of any kind becomes
    a numpy array of objects, which is passed through `arrays`. What is no container is an entry.
    """

    def walk(part: Any, keys: tuple[Any, ...]) -> Any:
        if not isinstance(part, Iterable) or isinstance(part, str | bytes):
            if library_of(part) != "gurobipy" or type(part).__name__ != "MVar":
                return function(part, keys)
        elif _is_algebra(part):
            return function(part, keys)
        if library_of(part) == "pandas" and hasattr(part, "iloc"):
            return part.map(lambda entry: walk(entry, keys))
        if hasattr(type(part), "items"):
            return {key: walk(entry, (*keys, key)) for key, entry in part.items()}
        if hasattr(type(part), "shape") and hasattr(type(part), "tolist"):
            return walk_array(part, keys)
        entries = [walk(entry, (*keys, place)) for place, entry in enumerate(part)]
        return tuple(entries) if isinstance(part, tuple) else entries

    def walk_array(part: Any, keys: tuple[Any, ...]) -> Any:
        import numpy as np

        if not part.shape:
            return walk(part.item(), keys)
        flat = np.asarray(part).flat if isinstance(part, np.ndarray) else part.reshape(-1).tolist()
        entries = (walk(entry, (*keys, *place)) for place, entry in zip(np.ndindex(part.shape), flat, strict=True))
        return arrays(np.fromiter(entries, object).reshape(part.shape))

    return walk(item, ())


def _is_algebra(item: Any) -> bool:
    """Whether it is another library's variable, expression or row, which can be iterated but is no container."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(item).__mro__}
    if "pyomo" in libraries:
        return hasattr(type(item), "is_indexed") and not item.is_indexed()
    return bool(libraries & {"pulp", "pyscipopt"}) and "numpy" not in libraries


def indexed_name(name: str, keys: Iterable[Any]) -> str:
    """A name such as `ship[Oslo,3]`."""
    return f"{name}[{','.join(_flat(keys))}]"


def _flat(keys: Iterable[Any]) -> Iterable[str]:
    for key in keys:
        yield from _flat(key) if isinstance(key, tuple) else (str(key),)
