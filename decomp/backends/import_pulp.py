"""Reads a PuLP problem."""

from typing import Any

import pulp

from decomp.backends.import_parts import FormBuilder, Imported, refuse
from decomp.errors import InputError


def read(problem: Any) -> Imported:
    if problem.sos1 or problem.sos2:
        refuse("PuLP", ["an SOS constraint"])
    objective = pulp.LpAffineExpression(problem.objective)
    rows = problem._constraints if hasattr(problem, "_constraints") else problem.constraints
    # `problem.variables()` gives the same, but writes to the problem.
    used = [*problem._variables, *objective, *(var for row in rows.values() for var, _ in row.items())]
    parts = FormBuilder()
    for var in sorted({id(var): var for var in used}.values(), key=lambda var: var.name or ""):
        lower, upper = var.lowBound, var.upBound
        if var.cat == pulp.LpBinary:
            lower, upper = 0 if lower is None else max(lower, 0), 1 if upper is None else min(upper, 1)
        elif var.cat not in (pulp.LpInteger, pulp.LpContinuous):
            raise InputError(f"the PuLP variable '{var.name}' has the unknown category {var.cat!r}")
        parts.variable(var, var.name or "", lower, upper, var.cat != pulp.LpContinuous)
    for name, row in rows.items():
        parts.row(name, row.items(), row.getLb(), row.getUb())
    return parts.finish(objective.items(), objective.constant, problem.sense == pulp.LpMaximize)
