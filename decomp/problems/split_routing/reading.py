"""Reads VRPLIB files, DIMACS split-delivery files and JSON."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from decomp.files.schema import LARGEST, Number, Schema, parse
from decomp.files.source import Source
from decomp.problems.distances import Entry, Rounding, check_roads, from_entries
from decomp.problems.route_map import counted
from decomp.problems.split_routing.instance import MAX_CUSTOMERS, MAX_TRUCKLOADS, Instance, Rules
from decomp.problems.split_routing.rounding import note_fractional_optimum, rounded_distances
from decomp.problems.tsplib import coordinates, matrix, read_vrplib

Units = Annotated[int, Field(ge=0, le=int(LARGEST))]

_UNDERSTOOD = {
    *("name", "comment", "type", "dimension", "capacity", "demand", "depot", "node_coord", "node_coord_type"),
    *("edge_weight", "edge_weight_type", "edge_weight_format", "display_data", "display_data_type", "vehicles"),
}
_RULES = {"distance": "a route length limit", "time_window": "time windows"}
_ROUNDINGS = {"EUC_2D": "nearest", "EXACT_2D": "none", "CEIL_2D": "up", "FLOOR_2D": "down"}
_DIMACS_START = re.compile(r"\s*\d+[ \t]+\d+(\.0*)?[ \t]*\n")


class Options(Schema):
    rounding: Rounding | None


class InstanceFile(Schema):
    """The JSON form, into which the other formats are put. All lists begin with the depot."""

    problem: Literal["split_routing"] = "split_routing"
    name: str | None = None
    capacity: Annotated[Units, Field(gt=0)]
    demands: Annotated[list[Units], Field(min_length=1, max_length=MAX_CUSTOMERS + 1)]
    places: list[tuple[Number, Number]] | None = None
    distances: list[list[Entry]] | None = None
    rounding: Rounding = "nearest"
    vehicles: Annotated[Units, Field(gt=0)] | None = None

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
    chosen = parse(Options, {"rounding": config.get("rounding")}, "option").rounding
    fields = read_vrplib(source, max_nodes=MAX_CUSTOMERS + 1) if not source.is_json and _is_vrplib(source) else None
    data = _vrplib(source, fields) if fields is not None else source.json if source.is_json else _dimacs(source)
    file, rules = parse(InstanceFile, data, source.path), parse(Rules, config["rules"], "option", "rules")
    for node, demand in enumerate(file.demands):
        if demand > file.capacity and not rules.split_delivery:
            cause = f"{demand} is more than the capacity of {file.capacity}, and rules.split_delivery is false"
            source.fail(cause, f"demands[{node}]")
    _introduce(source, file)
    if file.distances is None:
        distances = rounded_distances(source, file.places or (), chosen or file.rounding, chosen=chosen is not None)
        if chosen is None and file.rounding == "nearest" and fields:
            note_fractional_optimum(source, fields.get("comment", ""))
    else:
        distances = from_entries(source, file.distances)
        source.understand("distances", "the file's matrix")
        if chosen not in (None, "none"):
            source.note(f"rounding={chosen} is for coordinates, so the matrix is taken as it is")
    np.fill_diagonal(distances, 0)
    check_roads(source, distances, ["depot", *(f"customer {node}" for node in range(1, len(distances)))])
    places = None if file.places is None else tuple(file.places)
    name = file.name or source.path.stem
    return Instance(name, file.capacity, tuple(file.demands), rules, distances, places, file.vehicles)


def _introduce(source: Source, file: InstanceFile) -> None:
    demand = sum(file.demands)
    source.understand("orders", f"{counted(len(file.demands) - 1, 'customer')}, {counted(demand, 'unit')}")
    fleet = "as many trucks as needed" if file.vehicles is None else f"at most {counted(file.vehicles, 'truck')}"
    source.understand("fleet", f"{fleet}, each for {counted(file.capacity, 'unit')}")
    if file.vehicles is not None and (needed := -(-demand // file.capacity)) > file.vehicles:
        source.note(f"the demand fills {needed} trucks, but the limited fleet has only {file.vehicles}")


def _is_vrplib(source: Source) -> bool:
    return not source.is_workbook and re.search(r"(?im)^[ \t]*(DIMENSION\s*:|DEMAND_SECTION)", source.head) is not None


def _vrplib(source: Source, fields: dict[str, Any]) -> dict[str, Any]:
    for field in sorted(fields.keys() - _UNDERSTOOD, key=lambda field: (field not in _RULES, field)):
        source.fail(f"the file sets {_RULES.get(field, 'a rule')}, which split_routing does not support", field.upper())
    for field, choices in {"type": ("CVRP", "ACVRP", "SDVRP"), "edge_weight_type": (*_ROUNDINGS, "EXPLICIT")}.items():
        if str(fields.get(field, choices[0])).upper() not in choices:
            source.fail(f"{fields[field]} is not supported, only {', '.join(choices)}", field.upper())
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
    data["vehicles"] = fields.get("vehicles")
    data["rounding"] = _ROUNDINGS.get(str(fields.get("edge_weight_type")).upper(), "nearest")
    if "node_coord" in fields:
        places = coordinates(source, fields | {"dimension": len(demands)})
        data["places"] = [places[node] for node in order]
    if explicit:
        entries = from_entries(source, matrix(source, fields, len(demands)), zeros_mirror=True).tolist()
        data["distances"] = [[entries[a][b] for b in order] for a in order]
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
