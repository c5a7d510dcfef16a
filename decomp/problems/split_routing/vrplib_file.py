"""Reads the fields of a VRPLIB file, and refuses each rule that split routing lacks."""

import re
from typing import Any

import numpy as np

from decomp.files.source import Source
from decomp.problems.distances import from_entries
from decomp.problems.tsplib import coordinates, matrix

_UNDERSTOOD = {
    *("name", "comment", "type", "dimension", "capacity", "demand", "depot", "node_coord", "node_coord_type"),
    *("edge_weight", "edge_weight_type", "edge_weight_format", "display_data", "display_data_type", "vehicles"),
}
_RULES = {"distance": "a route length limit", "time_window": "time windows"}
_ROUNDINGS = {"EUC_2D": "nearest", "EXACT_2D": "none", "CEIL_2D": "up", "FLOOR_2D": "down"}


def recognises(source: Source) -> bool:
    if source.is_workbook or source.is_json:
        return False
    return re.search(r"(?im)^[ \t]*(DIMENSION\s*:|DEMAND_SECTION)", source.head) is not None


def read(source: Source, fields: dict[str, Any]) -> dict[str, Any]:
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
