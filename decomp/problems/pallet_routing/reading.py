"""Reads an instance from JSON, an order sheet or a file of Pollaris et al., with the config's truck and rules."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, get_args

import numpy as np
from pydantic import field_validator

from decomp.files.matrix import read_matrix
from decomp.files.schema import Schema, parse
from decomp.files.source import Source
from decomp.files.table import TableOptions
from decomp.problems.distances import Matrix, check_roads, euclidean, from_entries, great_circle
from decomp.problems.pallet_routing import pollaris, report, sheet_columns
from decomp.problems.pallet_routing.instance import DEPOT, Customer, Instance, Rules
from decomp.problems.pallet_routing.instance_file import InstanceFile
from decomp.problems.pallet_routing.order_sheet import OrderSheet
from decomp.problems.pallet_routing.sheet_loads import Weight, too_heavy
from decomp.problems.pallet_routing.travel import timing_of
from decomp.problems.pallet_routing.vehicles import Vehicle, Vehicles, one_truck, with_fleet
from decomp.problems.places import Place
from decomp.problems.travel import Hours, Travel, at_speed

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


def _from_json(source: Source, config: Mapping[str, Any]) -> Instance:
    file = parse(InstanceFile, source.json, source.path)
    if file.fleet is not None:
        vehicle = with_fleet(config, file.fleet, source.path, file.model_dump(include={"pallet"}))
        if file.truck is not None:
            source.note("the file's truck is not used, as its fleet replaces it")
    elif file.truck is None:
        source.fail("this field is missing, and there is no fleet either", "truck")
    else:
        vehicle = one_truck(config, file.model_dump(include={"truck", "pallet"}))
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
    travel = None if file.speed is None else at_speed(source, distances[0], file.speed)
    if file.durations is not None:
        travel = Travel(from_entries(source, file.durations), "by the file's matrix")
    hours = [site.hours for site in (file.depot, *file.customers)]
    return _instance(source, file.name, vehicle, config, customers, distances, known, hours=hours, travel=travel)


def _from_sheet(source: Source, config: Mapping[str, Any]) -> Instance:
    vehicle, located = one_truck(config), config["distances"] is None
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
    degrees = tuple(places) if sheet.on_globe and len(places) == len(sites) else None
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
        degrees=degrees,
        depot=sheet.names.get(depot.id, depot.id),
        names={site.id: sheet.names[site.id] for site in sheet.customers if site.id in sheet.names},
        pallet_ids={site.id: tuple(site.pallet_ids) for site in sheet.customers if any(site.pallet_ids)},
    )


def _from_pollaris(source: Source, config: Mapping[str, Any]) -> Instance:
    file = pollaris.PollarisFile(source, config["decimal"])
    vehicle = one_truck(config, parse(Vehicle, file.vehicle, f"{source.path}: section VEHICLE").model_dump())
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
    vehicle: Vehicles,
    config: Mapping[str, Any],
    customers: Sequence[Customer],
    distances: Distances,
    places: Sequence[Place],
    hours: Sequence[Hours] = (),
    travel: Travel | None = None,
    **labels: Any,
) -> Instance:
    for customer in customers:
        if not customer.pallets:
            source.note(f"'{customer.id}' has no pallets, and is not visited")
    kept = [0, *(node for node, customer in enumerate(customers, 1) if customer.pallets)]
    matrix, origin = distances
    np.fill_diagonal(matrix, 0)
    durations = None
    if travel is not None:
        travel.share_missing_roads(matrix)
        durations = travel.durations[np.ix_(kept, kept)]
    instance = Instance(
        name or source.path.stem,
        vehicle.truck,
        vehicle.pallet,
        _rules(config),
        tuple(customers[node - 1] for node in kept[1:]),
        matrix[np.ix_(kept, kept)],
        tuple(places[node] for node in kept) if len(places) == len(matrix) else None,
        fleet=vehicle.fleet,
        timing=timing_of(source, [hours[node] if hours else Hours() for node in kept], durations),
        **labels,
    )
    check_roads(source, instance.distances, [instance.depot, *instance.nodes], config["distances"])
    source.understood[:0] = [
        *report.introduce(instance),
        ("distances", origin),
        *([("travel", travel.origin)] if travel else []),
    ]
    return instance
