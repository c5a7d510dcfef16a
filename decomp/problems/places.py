"""The places on which generators build their instances."""

import math
import random
import re
from pathlib import Path
from typing import Any

from decomp.errors import InputError
from decomp.files.source import Source

Place = tuple[float, float]


def read_vrplib(source: Source, max_nodes: int = 100_000) -> dict[str, Any]:
    """A TSPLIB or VRPLIB file's fields, in lower case. Distances are not computed from coordinates."""
    from vrplib.parse import parse_vrplib

    text = _numbered_in_order(source, max_nodes)
    try:
        fields: dict[str, Any] = parse_vrplib(text, compute_edge_weights=False)
    except (ValueError, RuntimeError, IndexError, KeyError, TypeError) as error:
        source.fail(f"not a TSPLIB or VRPLIB file: {str(error).removeprefix(f'{source.path}: ')}")
    return fields


def _numbered_in_order(source: Source, max_nodes: int) -> str:
    """The text for the library, which knows sections in upper case alone, and ignores the nodes' numbers."""
    lines, node, section = source.text.splitlines(), 0, ""
    for line, text in enumerate(lines):
        words = text.split()
        if re.fullmatch(r"\s*(\w+_SECTION\s*:?|EOF)\s*", text, re.IGNORECASE):
            lines[line] = section = words[0].upper().rstrip(":")
            node = 0
        elif words and section in ("NODE_COORD_SECTION", "DEMAND_SECTION") and ":" not in text and text[0] != "#":
            node += 1
            if node > max_nodes:
                source.fail(f"more nodes than the limit of {max_nodes:,}", f"line {line + 1}")
            if words[0].lstrip("0") != str(node):
                source.fail(f"expected node {node}, not '{words[0]:.40}'", f"line {line + 1}")
    return "\n".join(lines)


def coordinates(source: Source, fields: dict[str, Any]) -> list[Place]:
    """The NODE_COORD_SECTION, which must be whole."""
    places = []
    for node, row in enumerate(fields.get("node_coord", ()), 1):
        try:
            x, y = map(float, row)
        except (ValueError, TypeError):
            x = y = math.nan
        if not math.isfinite(x + y):
            source.fail("expected a node number and two coordinates", f"NODE_COORD_SECTION, row {node}")
        places.append((x, y))
    if not places or len(places) != fields.get("dimension", len(places)):
        source.fail(f"{len(places)} nodes for a DIMENSION of {fields.get('dimension')}", "NODE_COORD_SECTION")
    return places


def read_places(path: str) -> list[Place]:
    source = Source(path)
    return coordinates(source, read_vrplib(source))


def read_networks(places: str, least: int, most: int) -> dict[str, list[Place]]:
    """The places of a file, of a folder's .vrp and .tsp files, or of the files that match a pattern."""
    path = Path(places).expanduser()
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if file.suffix.lower() in (".vrp", ".tsp"))
    else:
        files = sorted(path.parent.glob(path.name)) if "*" in path.name and not path.exists() else [path]
    if not files:
        raise InputError(f"places={places}: there is no VRPLIB or TSPLIB file")
    networks = {}
    for file in files:
        if file.stem in networks:
            raise InputError(f"{file}: another of the files is also called {file.stem}")
        networks[file.stem] = read_places(str(file))
        if not least <= (nodes := len(networks[file.stem])) <= most:
            raise InputError(f"{file}: has {nodes} places, and the generator takes {least} to {most}")
    return networks


def random_places(count: int, width: int, height: int, draw: random.Random) -> list[Place]:
    """Distinct places with whole coordinates, from (1, 1) to (width, height)."""
    return [(float(cell % width + 1), float(cell // width + 1)) for cell in draw.sample(range(width * height), count)]
