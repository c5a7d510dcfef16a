"""Reads VRPLIB files, DIMACS split-delivery files and JSON."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from decomp.files.schema import LARGEST, Amount, Number, Schema, parse
from decomp.files.source import Source
from decomp.problems.distances import euclidean
from decomp.problems.places import coordinates, read_vrplib
from decomp.problems.split_routing.instance import MAX_CUSTOMERS, MAX_TRUCKLOADS, Instance, Rules

Units = Annotated[int, Field(ge=0, le=int(LARGEST))]

_UNDERSTOOD = {
    *("name", "comment", "type", "dimension", "capacity", "demand", "depot", "node_coord", "node_coord_type"),
    *("edge_weight", "edge_weight_type", "edge_weight_format", "display_data", "display_data_type"),
}
_RULES = {"distance": "a route length limit", "time_window": "time windows", "vehicles": "a limited fleet"}
_DIMACS_START = re.compile(r"\s*\d+[ \t]+\d+(\.0*)?[ \t]*\n")


class InstanceFile(Schema):
    """The JSON form, into which the other formats are put. All lists begin with the depot."""

    problem: Literal["split_routing"] = "split_routing"
    name: str | None = None
    capacity: Annotated[Units, Field(gt=0)]
    demands: Annotated[list[Units], Field(min_length=1, max_length=MAX_CUSTOMERS + 1)]
    places: list[tuple[Number, Number]] | None = None
    distances: list[list[Amount]] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.places is None and self.distances is None:
            raise ValueError("places are needed, or else distances")
        sizes = {"places": self.places, "distances": self.distances}
        for field, entries in [
            *sizes.items(),
            *((f"distances[{i}]", row) for i, row in enumerate(self.distances or ())),
        ]:
            if entries is not None and len(entries) != len(self.demands):
                raise ValueError(f"{field}: {len(entries)} entries for {len(self.demands)} demands")
        if self.demands[0]:
            raise ValueError(f"demands[0]: the depot's demand must be 0, not {self.demands[0]}")
        if sum(self.demands) > MAX_TRUCKLOADS * self.capacity:
            raise ValueError(f"demands: they fill more trucks than the limit of {MAX_TRUCKLOADS:,}")
        return self


def recognises(source: Source) -> bool:
    return not source.is_workbook and (_is_vrplib(source) or _DIMACS_START.match(source.head) is not None)


def is_unsplit(source: Source) -> bool:
    """A VRPLIB file means the classical problem, unless its type says otherwise."""
    return not source.is_json and _is_vrplib(source) and not re.search(r"(?im)^[ \t]*TYPE\s*:\s*SDVRP", source.head)


def read(source: Source, config: Mapping[str, Any]) -> Instance:
    data = source.json if source.is_json else _vrplib(source) if _is_vrplib(source) else _dimacs(source)
    file, rules = parse(InstanceFile, data, source.path), parse(Rules, config["rules"], "option", "rules")
    for node, demand in enumerate(file.demands):
        if demand > file.capacity and not rules.split_delivery:
            cause = f"{demand} is more than the capacity of {file.capacity}, and rules.split_delivery is false"
            source.fail(cause, f"demands[{node}]")
    distances = euclidean(file.places or (), rounded=True) if file.distances is None else np.array(file.distances)
    np.fill_diagonal(distances, 0)
    places = None if file.places is None else tuple(file.places)
    return Instance(file.name or source.path.stem, file.capacity, tuple(file.demands), rules, distances, places)


def _is_vrplib(source: Source) -> bool:
    return not source.is_workbook and re.search(r"(?im)^[ \t]*(DIMENSION\s*:|DEMAND_SECTION)", source.head) is not None


def _vrplib(source: Source) -> dict[str, Any]:
    layout = re.search(r"(?im)^[ \t]*EDGE_WEIGHT_FORMAT\s*:\s*(\S+)", source.head)
    if layout and layout[1].upper() not in ("LOWER_ROW", "FULL_MATRIX", "FUNCTION"):
        source.fail(f"{layout[1]} is not supported, only LOWER_ROW and FULL_MATRIX", "EDGE_WEIGHT_FORMAT")
    if not layout and re.search(r"(?im)^[ \t]*EDGE_WEIGHT_SECTION", source.text):
        source.fail("EDGE_WEIGHT_FORMAT is missing", "EDGE_WEIGHT_SECTION")
    fields = read_vrplib(source, max_nodes=MAX_CUSTOMERS + 1)
    for field in sorted(fields.keys() - _UNDERSTOOD, key=lambda field: (field not in _RULES, field)):
        source.fail(f"the file sets {_RULES.get(field, 'a rule')}, which split_routing does not support", field.upper())
    for field, choices in {"type": ("CVRP", "ACVRP", "SDVRP"), "edge_weight_type": ("EUC_2D", "EXPLICIT")}.items():
        if str(fields.get(field, choices[0])).upper() not in choices:
            source.fail(f"{fields[field]} is not supported, only {' and '.join(choices)}", field.upper())
    explicit = str(fields.get("edge_weight_type")).upper() == "EXPLICIT" or "edge_weight" in fields
    for field in ("capacity", "demand", "edge_weight" if explicit else "node_coord"):
        if field not in fields:
            source.fail(f"{field.upper()}{'' if field == 'capacity' else '_SECTION'} is missing")
    demands, depots = _listed(fields["demand"]), _listed(fields.get("depot", [0]))
    if len(demands) != fields.get("dimension", len(demands)):
        source.fail(f"{len(demands)} nodes for a DIMENSION of {fields['dimension']}", "DEMAND_SECTION")
    if len(depots) != 1 or depots[0] not in range(len(demands)):
        source.fail("expected the number of one node: several depots are not supported", "DEPOT_SECTION")
    order = sorted(range(len(demands)), key=lambda node: node != depots[0])
    data = {"name": fields.get("name"), "capacity": fields["capacity"], "demands": [demands[node] for node in order]}
    if "node_coord" in fields:
        places = coordinates(source, fields | {"dimension": len(demands)})
        data["places"] = [places[node] for node in order]
    if explicit:
        matrix = [_listed(row) for row in _listed(fields["edge_weight"])]
        if {len(matrix), *map(len, matrix)} != {len(demands)}:
            source.fail(f"the entries do not make a matrix for {len(demands)} nodes", "EDGE_WEIGHT_SECTION")
        data["distances"] = [[matrix[a][b] for b in order] for a in order]
    return data


def _listed(section: Any) -> list[Any]:
    values = section.tolist() if isinstance(section, np.ndarray | np.generic) else section
    return values if isinstance(values, list) else [values]


def _dimacs(source: Source) -> dict[str, Any]:
    numbers = []
    for line, text in enumerate(source.text.splitlines(), 1):
        for word in text.split():
            try:
                numbers.append(float(word))
            except ValueError:
                source.fail(f"'{word:.40}' is not a number", f"line {line}")
        if numbers and numbers[0] not in range(MAX_CUSTOMERS + 1):
            source.fail(f"expected a count of customers up to the limit of {MAX_CUSTOMERS:,}", f"line {line}")
        if numbers and len(numbers) > 4 + 3 * numbers[0]:
            source.fail(f"more numbers than {numbers[0]:g} customers and the depot take", f"line {line}")
    count = int(numbers[0])
    if len(numbers) < 4 + 3 * count:
        source.fail(f"the file ends too early: {count} customers take {4 + 3 * count} numbers, not {len(numbers)}")
    places = list(zip(numbers[2 + count :: 2], numbers[3 + count :: 2], strict=True))
    return {"capacity": numbers[1], "demands": [0, *numbers[2 : 2 + count]], "places": places}
