"""The MIP solvers, behind one contract."""

from functools import cache
from importlib import import_module

from decomp.backends.contract import Backend
from decomp.errors import InputError, suggestion

SOLVERS = ("auto", "scip", "gurobi")


@cache
def choose(solver: str) -> str:
    """The solver's name, with `auto` resolved: Gurobi under a full licence, else SCIP."""
    if solver not in SOLVERS:
        raise InputError(f"unknown solver '{solver}': {suggestion(solver, SOLVERS)}")
    if solver != "auto":
        return solver
    try:
        from decomp.backends.gurobi import fully_licensed
    except ImportError:
        return "scip"
    return "gurobi" if fully_licensed() else "scip"


def backend(solver: str) -> Backend:
    module: Backend = import_module(f"decomp.backends.{choose(solver)}")
    return module
