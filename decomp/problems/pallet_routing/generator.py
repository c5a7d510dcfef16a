"""The benchmark of Alonso, Martinez-Sykora, Alvarez-Valdes and Parreño, and larger instances of its kind."""

import itertools
import json
import math
import random
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from decomp.errors import InputError
from decomp.files.schema import Schema, parse
from decomp.problems.pallet_routing.instance import MAX_CUSTOMERS, MAX_PALLETS
from decomp.problems.pallet_routing.vehicles import one_truck
from decomp.problems.places import Place, random_places, read_places
from decomp.problems.recipes import OneOrMore

WEIGHTS = {"P1": (1700, 2300), "P2": (700, 1300), "P3": (300, 1000), "P4": (100, 1900)}
PALLETS = {
    "A": {"P1": 15, "P2": 30, "P3": 60, "P4": 30},
    "B": {"P1": 20, "P2": 40, "P3": 60, "P4": 40},
    "C": {"P1": 30, "P2": 60, "P3": 90, "P4": 60},
    "D": {"P1": 40, "P2": 80, "P3": 120, "P4": 80},
}
AREA = (1740, 1175)
"""Random places cover as much ground as berlin52."""


class Design(Schema):
    sets: OneOrMore[Literal["A", "B", "C", "D"]]
    classes: OneOrMore[Literal["P1", "P2", "P3", "P4"]]
    customers: OneOrMore[Annotated[int, Field(ge=1, le=MAX_CUSTOMERS)]]
    demands: OneOrMore[Literal["uniform", "variable"]]
    count: Annotated[int, Field(ge=1, le=100)]
    pallets: Annotated[int, Field(ge=1, le=MAX_PALLETS)] | None


def generate(config: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """An instance depends on its name, the seed and the places alone: a part of the benchmark equals that part."""
    design = parse(Design, config["generator"], "option", "generator")
    truck, pallet, _ = one_truck(config)
    vehicle = {"truck": truck.model_dump(), "pallet": pallet.model_dump()}
    pool = None if config["places"] is None else read_places(config["places"])
    sets = [f"N{design.pallets}"] if design.pallets else design.sets
    factors = itertools.product(sets, design.classes, design.customers, design.demands, range(1, design.count + 1))
    for size, kind, customers, demand, number in factors:
        name = f"{size}-{kind}-c{customers}-{demand}-s{number}"
        pallets = design.pallets or PALLETS[size][kind]
        if pallets < customers:
            raise InputError(f"{name}: {pallets} pallets are too few for {customers} customers. Set pallets=")
        draw = random.Random(f"{config['seed']} {name}")
        places = _places(pool, customers, random.Random(f"{config['seed']} {number}"))
        orders = [
            {"id": f"c{node}", "x": x, "y": y, "pallets": [draw.randint(*WEIGHTS[kind]) for _ in range(count)]}
            for node, ((x, y), count) in enumerate(
                zip(places, _demands(pallets, customers, demand, draw), strict=True), 1
            )
        ]
        instance = {"problem": "pallet_routing", "name": name, **vehicle, "rounding": "nearest"}
        yield f"{name}.json", json.dumps(instance | {"depot": {"x": 0, "y": 0}, "customers": orders}) + "\n"


def _places(pool: list[Place] | None, count: int, draw: random.Random) -> list[Place]:
    """The first places of one random order, so that a larger set of customers holds the smaller ones."""
    places = random_places(MAX_CUSTOMERS, *AREA, draw) if pool is None else draw.sample(pool, len(pool))
    if len(places) < count:
        raise InputError(f"places: the file has {len(places)} places, too few for {count} customers")
    return places[:count]


def _demands(pallets: int, customers: int, kind: str, draw: random.Random) -> list[int]:
    """Equal, or from a third to five thirds of the mean; then moved by one at a time until the total is right."""
    mean = pallets / customers
    least, most = (math.floor(mean), math.ceil(mean)) if kind == "uniform" else (math.ceil(mean / 3), mean * 5 / 3)
    most = max(math.floor(most), math.ceil(mean))
    counts = [draw.randint(least, most) for _ in range(customers)]
    while missing := pallets - sum(counts):
        step, customer = (1 if missing > 0 else -1), draw.randrange(customers)
        if least <= counts[customer] + step <= most:
            counts[customer] += step
    return counts
