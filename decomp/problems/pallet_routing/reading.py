"""Reads an instance from JSON, an order sheet or a file of Pollaris et al., with the config's truck and rules."""

import math
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
import yaml
from pydantic import Field, field_validator, model_validator

from decomp.files.matrix import read_matrix
from decomp.files.schema import Id, Number, Positive, Schema, parse, require_unique
from decomp.files.source import Source
from decomp.files.table import TableOptions
from decomp.problems.distances import Entry, Matrix, check_roads, euclidean, from_entries, great_circle
from decomp.problems.pallet_routing import pollaris, report, sheet_columns
from decomp.problems.pallet_routing.instance import DEPOT, MAX_CUSTOMERS, MAX_PALLETS, Customer, Instance, Rules
from decomp.problems.pallet_routing.order_sheet import OrderSheet
from decomp.problems.pallet_routing.sheet_loads import Weight, too_heavy
from decomp.problems.places import Place
from decomp.problems.truck import Pallet, Truck, require_floor

STANDARD = yaml.safe_load((resources.files("conf") / "truck" / "standard.yaml").read_text(encoding="utf-8"))

Distances = tuple[Matrix, str]
"""With what the summary says of them."""


class SheetOptions(Schema):
    depot: str | None
    weight: Weight | None

    @field_validator("weight", mode="before")
    @classmethod
    def _no_header(cls, weight: Any) -> Any:
        if weight not in (None, *get_args(Weight)):
            raise ValueError("should be per_pallet or total (columns.weight= names a header)")
        return weight


class Vehicle(Schema):
    truck: Truck
    pallet: Pallet

    @model_validator(mode="after")
    def _has_a_floor(self) -> Self:
        require_floor(self.truck, self.pallet)
        return self


class Located(Schema):
    x: Number | None = None
    y: Number | None = None

    @property
    def place(self) -> Place | None:
        return None if self.x is None or self.y is None else (self.x, self.y)


class Order(Located):
    id: Id
    pallets: Annotated[list[Positive], Field(max_length=MAX_PALLETS)]


class InstanceFile(Vehicle):
    problem: Literal["pallet_routing"] = "pallet_routing"
    name: str | None = None
    rounding: Literal["nearest"] | None = None
    depot: Located = Located()
    customers: Annotated[list[Order], Field(max_length=MAX_CUSTOMERS)]
    distances: list[list[Entry]] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_unique((customer.id for customer in self.customers), "customers")
        if sum(len(customer.pallets) for customer in self.customers) > MAX_PALLETS:
            raise ValueError(f"customers: more pallets than the limit of {MAX_PALLETS:,}")
        size = len(self.customers) + 1
        if self.distances is not None:
            lengths = {"": len(self.distances)} | {f"[{index}]": len(row) for index, row in enumerate(self.distances)}
            for place, length in lengths.items():
                if length != size:
                    raise ValueError(f"distances{place}: {length} entries, but the depot and the customers are {size}")
        return self


def recognises(source: Source) -> bool:
    return pollaris.recognises(source) or sheet_columns.recognises(source)


def defaults(source: Source) -> list[str]:
    if pollaris.recognises(source):
        return list(pollaris.DEFAULTS)
    return [] if source.is_json else ["truck=standard"]


def read(source: Source, config: Mapping[str, Any]) -> Instance:
    if not (source.is_json or pollaris.recognises(source)):
        return _from_sheet(source, config)
    for key in (key for key in SheetOptions.model_fields if config.get(key) is not None):
        source.note(f"{key}={config[key]} is for order sheets, and has no effect on this file")
    return _from_json(source, config) if source.is_json else _from_pollaris(source, config)


def vehicle_of(config: Mapping[str, Any], base: Vehicle | None = None) -> Vehicle:
    """The config's truck and pallet. What it leaves at null comes from `base`, or else from the standard truck."""

    def laid_over(below: Any, above: Any) -> Any:
        if isinstance(above, Mapping):
            return {key: laid_over((below or {}).get(key), value) for key, value in above.items()}
        return below if above is None else above

    below = STANDARD if base is None else base.model_dump(include={"truck", "pallet"})
    return parse(Vehicle, laid_over(below, {"truck": config["truck"], "pallet": config["pallet"]}), "option")


def _from_json(source: Source, config: Mapping[str, Any]) -> Instance:
    file = parse(InstanceFile, source.json, source.path)
    vehicle = vehicle_of(config, file)
    for position, order in enumerate(file.customers):
        for number, weight in enumerate(order.pallets):
            if weight > (payload := vehicle.truck.max_weight):
                source.fail(too_heavy(order.id, weight, payload), f"customers[{position}].pallets[{number}]")
    places = [site.place for site in (file.depot, *file.customers)]
    known = [place for place in places if place is not None]
    customers = [Customer(order.id, tuple(order.pallets)) for order in file.customers]
    if config["distances"] is not None:
        distances = _matrix_file(source, config, [[DEPOT], *([customer.id] for customer in customers)])
    elif file.distances is not None:
        distances = from_entries(source, file.distances), "the file's matrix"
    elif None in places:
        node = places.index(None)
        source.fail("x and y are needed, or else distances", f"customers[{node - 1}]" if node else "depot")
    else:
        distances = _straight_lines(known, rounded=file.rounding is not None)
    return _instance(source, file.name, vehicle, config, customers, distances, known)


def _from_sheet(source: Source, config: Mapping[str, Any]) -> Instance:
    vehicle, located = vehicle_of(config), config["distances"] is None
    options = parse(SheetOptions, {key: config.get(key) for key in SheetOptions.model_fields}, "option")
    sheet = OrderSheet(
        source, TableOptions.of(config), **dict(options), payload=vehicle.truck.max_weight, located=located
    )
    depot, sites = sheet.depot, [sheet.depot, *sheet.customers]
    customers = [Customer(site.id, tuple(site.pallets)) for site in sheet.customers]
    places = [site.place for site in sites if site.place is not None]
    if not located:
        names = [[site.id, site.alias, *[DEPOT] * (site is depot)] for site in sites]
        distances = _matrix_file(source, config, names)
    elif sheet.on_globe:
        distances = great_circle(places), "kilometres as the crow flies"
    else:
        distances = _straight_lines(places, rounded=False)
    if sheet.on_globe:
        places = [(east * math.cos(math.radians(places[0][1])), north) for east, north in places]
    return _instance(
        source,
        None,
        vehicle,
        config,
        customers,
        distances,
        places,
        depot=sheet.names.get(depot.id, depot.id),
        names={site.id: sheet.names[site.id] for site in sheet.customers if site.id in sheet.names},
        pallet_ids={site.id: tuple(site.pallet_ids) for site in sheet.customers if any(site.pallet_ids)},
    )


def _from_pollaris(source: Source, config: Mapping[str, Any]) -> Instance:
    file = pollaris.PollarisFile(source, config["decimal"])
    vehicle = vehicle_of(config, parse(Vehicle, file.vehicle, f"{source.path}: section VEHICLE"))
    customers, places = file.sites(vehicle.truck.max_weight, _rules(config).split_delivery)
    if config["distances"] is None:
        distances = _straight_lines(places, rounded=False)
    else:
        distances = _matrix_file(source, config, [[DEPOT], *([customer.id] for customer in customers)])
    return _instance(source, file.name, vehicle, config, customers, distances, places)


def _rules(config: Mapping[str, Any]) -> Rules:
    return parse(Rules, config["rules"], "option", "rules")


def _straight_lines(places: Sequence[Place], *, rounded: bool) -> Distances:
    return euclidean(places, rounded=rounded), "straight lines" + (", rounded to whole numbers" if rounded else "")


def _matrix_file(source: Source, config: Mapping[str, Any], names: Sequence[Sequence[str]]) -> Distances:
    if len({own[0].casefold() for own in names}) < len(names):
        source.fail("with distances=FILE, the ids must differ from 'depot' and from each other in more than case")
    file = source.beside(config["distances"])
    return np.array(read_matrix(file, names, config["decimal"]), dtype=float), f"from {file.path.name}"


def _instance(
    source: Source,
    name: str | None,
    vehicle: Vehicle,
    config: Mapping[str, Any],
    customers: Sequence[Customer],
    distances: Distances,
    places: Sequence[Place],
    **labels: Any,
) -> Instance:
    for customer in customers:
        if not customer.pallets:
            source.note(f"'{customer.id}' has no pallets, and is not visited")
    kept = [0, *(node for node, customer in enumerate(customers, 1) if customer.pallets)]
    matrix, origin = distances
    np.fill_diagonal(matrix, 0)
    instance = Instance(
        name or source.path.stem,
        vehicle.truck,
        vehicle.pallet,
        _rules(config),
        tuple(customers[node - 1] for node in kept[1:]),
        matrix[np.ix_(kept, kept)],
        tuple(places[node] for node in kept) if len(places) == len(matrix) else None,
        **labels,
    )
    check_roads(source, instance.distances, [instance.depot, *instance.nodes], config["distances"])
    source.understood[:0] = [*report.introduce(instance), ("distances", origin)]
    return instance
