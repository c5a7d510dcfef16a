"""Reads VRPLIB files, Solomon files, DIMACS split-delivery files and JSON."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from decomp.files.schema import Schema, parse
from decomp.files.source import Source
from decomp.problems.distances import Matrix, Rounding, check_roads, from_entries
from decomp.problems.route_map import counted
from decomp.problems.split_routing import solomon, vrplib_file
from decomp.problems.split_routing.instance import MAX_CUSTOMERS, Instance, Rules
from decomp.problems.split_routing.instance_file import InstanceFile
from decomp.problems.split_routing.rounding import note_fractional_optimum, rounded_distances
from decomp.problems.timing import Timing
from decomp.problems.tsplib import read_vrplib

_DIMACS_START = re.compile(r"\s*\d+[ \t]+\d+(\.0*)?[ \t]*\n")


class Options(Schema):
    rounding: Rounding | None


def recognises(source: Source) -> bool:
    if source.is_workbook:
        return False
    return vrplib_file.recognises(source) or solomon.recognises(source) or _DIMACS_START.match(source.head) is not None


def is_unsplit(source: Source) -> bool:
    """Solomon and VRPLIB files mean the classical problem, unless the type of the latter says otherwise."""
    if vrplib_file.recognises(source):
        return not re.search(r"(?im)^[ \t]*TYPE\s*:\s*SDVRP", source.head)
    return solomon.recognises(source)


def read(source: Source, config: Mapping[str, Any]) -> Instance:
    chosen = parse(Options, {"rounding": config.get("rounding")}, "option").rounding
    fields = read_vrplib(source, max_nodes=MAX_CUSTOMERS + 1) if vrplib_file.recognises(source) else None
    if fields is not None:
        data = vrplib_file.read(source, fields)
    else:
        data = (
            source.json if source.is_json else solomon.read(source) if solomon.recognises(source) else _dimacs(source)
        )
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
    return Instance(
        name, file.capacity, tuple(file.demands), rules, distances, places, file.vehicles, _timing(file, distances)
    )


def _timing(file: InstanceFile, distances: Matrix) -> Timing | None:
    if file.windows is None:
        return None
    earliest, latest = np.array([window or (0, np.inf) for window in file.windows], dtype=float).T.copy()
    return Timing(earliest, latest, np.array(file.service, dtype=float), distances.copy())


def _introduce(source: Source, file: InstanceFile) -> None:
    demand = sum(file.demands)
    source.understand("orders", f"{counted(len(file.demands) - 1, 'customer')}, {counted(demand, 'unit')}")
    fleet = "as many trucks as needed" if file.vehicles is None else f"at most {counted(file.vehicles, 'truck')}"
    source.understand("fleet", f"{fleet}, each for {counted(file.capacity, 'unit')}")
    if file.vehicles is not None and (needed := -(-demand // file.capacity)) > file.vehicles:
        source.note(f"the demand fills {needed} trucks, but the limited fleet has only {file.vehicles}")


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
