"""Reads a gurobipy model."""

import warnings
from collections.abc import Iterator
from typing import Any

from gurobipy import GRB

from decomp.backends.import_parts import FormBuilder, Imported, refuse

_KINDS = {getattr(GRB, name): name.removeprefix("GENCONSTR_") for name in dir(GRB) if name.startswith("GENCONSTR_")}


def read(model: Any) -> Imported:
    model.update()  # Gurobi shows pending changes in no other way, not even to a copy
    variables, rows, general = model.getVars(), model.getConstrs(), model.getGenConstrs()
    if faults := list(_not_linear(model, variables, general)):
        refuse("gurobipy", faults)
    if model.Params.LazyConstraints:
        message = "the gurobipy model sets LazyConstraints, but no callback is imported: give its rows to model.lazy"
        warnings.warn(message, stacklevel=3)
    indicators: list[Any] = [(_name(row, "GenConstrName"), *model.getGenConstrIndicator(row)) for row in general]
    switches = {indicator[1].index for indicator in indicators}  # Gurobi makes them binary, whatever their type
    parts = FormBuilder()
    columns = _attributes(model, variables, "VarName", "LB", "UB", "VType")
    for place, (var, name, lower, upper, kind) in enumerate(columns):
        if kind == GRB.BINARY or place in switches:
            parts.variable(var, name, max(lower, 0), min(upper, 1), True)
        else:
            parts.variable(var, name, lower, upper, kind == GRB.INTEGER)
    matrix = model.getA().tocsr() if rows and variables else None
    for place, (_, name, sense, side) in enumerate(_attributes(model, rows, "ConstrName", "Sense", "RHS")):
        terms: Any = ()
        if matrix is not None:
            entries = slice(matrix.indptr[place], matrix.indptr[place + 1])
            members = map(variables.__getitem__, matrix.indices[entries].tolist())
            terms = zip(members, matrix.data[entries].tolist(), strict=True)
        parts.row(name, terms, *_sides(sense, side))
    for name, binary, value, left, sense, side in indicators:
        terms = [(variables[left.getVar(place).index], left.getCoeff(place)) for place in range(left.size())]
        parts.row(name, terms, *_sides(sense, side - left.getConstant()), (variables[binary.index], int(value)))
    return parts.finish(_attributes(model, variables, "Obj"), model.ObjCon, model.ModelSense == GRB.MAXIMIZE)


def _attributes(model: Any, items: list[Any], *names: str) -> Iterator[Any]:
    def values(name: str) -> Any:
        try:
            return model.getAttr(name, items) if items else ()
        except UnicodeDecodeError:
            return [_name(item, name) for item in items]

    return zip(items, *map(values, names), strict=True)


def _name(item: Any, attribute: str) -> str:
    """`addVars` stores a key such as São Paulo in Latin-1, and gurobipy then cannot read its own name."""
    try:
        return str(item.getAttr(attribute))
    except UnicodeDecodeError as error:
        return error.object.decode("latin-1")


def _sides(sense: str, side: float) -> tuple[float | None, float | None]:
    return None if sense == GRB.LESS_EQUAL else side, None if sense == GRB.GREATER_EQUAL else side


def _not_linear(model: Any, variables: list[Any], general: list[Any]) -> Iterator[str]:
    if model.IsMultiObj:
        yield "several objectives (setObjectiveN)"
    if model.NumScenarios:
        yield "several scenarios (NumScenarios)"
    if model.NumQNZs:
        yield "a quadratic objective"
    if model.NumPWLObjVars:
        yield "a piecewise-linear objective"
    if model.NumQConstrs:
        yield f"the quadratic constraint '{_name(model.getQConstrs()[0], 'QCName')}'"
    if model.NumSOS:
        yield "an SOS constraint"
    if (other := next((row for row in general if row.GenConstrType != GRB.GENCONSTR_INDICATOR), None)) is not None:
        name = _name(other, "GenConstrName")
        yield f"the general constraint '{name}' of type {_KINDS.get(other.GenConstrType, 'unknown')}"
    if getattr(model, "NumNLConstrs", 0):
        yield "a nonlinear constraint"
    if getattr(model, "IsNLP", False):
        yield "a nonlinear part"
    for var, kind in _attributes(model, variables, "VType"):
        if kind in (GRB.SEMICONT, GRB.SEMIINT):
            yield f"the semi-{'continuous' if kind == GRB.SEMICONT else 'integer'} variable '{_name(var, 'VarName')}'"
            break
