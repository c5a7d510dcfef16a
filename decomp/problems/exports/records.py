"""A plan as flat records, which are a workbook's rows and GeoJSON's properties. They count from 1."""

import math
from collections.abc import Iterator

from decomp.problems.manifest import SIDES, Manifest, Times, Trip

Record = dict[str, str | float | None]


class Minutes(float):
    """A time of day."""


def route_record(manifest: Manifest, trip: Trip) -> Record:
    record = _route(trip) | {"stops": len(trip.stops), manifest.unit: trip.amount}
    if trip.load is not None:
        record |= {"weight (kg)": round(trip.load.legs[0].weight, 6), "payload (kg)": trip.load.truck.max_weight}
    if trip.departure is not None and trip.back is not None:
        record |= {"departure": _time(manifest, trip.departure), "return": _time(manifest, trip.back)}
    return record | {"distance": round(trip.distance, 6), "cost": round(trip.cost, 6)}


def stop_records(manifest: Manifest, trip: Trip) -> Iterator[Record]:
    """Distances and loads are those of the leg that leads to the stop."""
    for number, stop in enumerate(trip.stops, 1):
        record = _route(trip) | {"stop": number} | _customer(manifest, stop.node) | {manifest.unit: stop.amount}
        if (load := trip.load) is not None:
            record["weight (kg)"] = round(load.weight_for(number), 6)
        if stop.times is not None:
            record |= {name: _time(manifest, time) for name, time in zip(Times._fields, stop.times, strict=True)}
        record["distance"] = round(stop.distance, 6)
        if load is not None:
            leg = load.legs[number - 1]
            record |= {
                "on board (kg)": round(leg.weight, 6),
                "front axle (kg)": round(leg.front, 1),
                "front limit (kg)": load.truck.front_axle.max_load,
                "rear axle (kg)": round(leg.rear, 1),
                "rear limit (kg)": load.truck.rear_axle.max_load,
                "axles": "over the limit" if leg.overloaded else "within limits",
            }
        yield record


def pallet_records(manifest: Manifest, trip: Trip) -> Iterator[Record]:
    for order, item in enumerate(trip.load.pallets if trip.load else (), 1):
        record = _route(trip)
        record |= {"loading order": order, "position": item.column + 1, "side": SIDES[item.row], "stop": item.stop}
        record |= _customer(manifest, trip.stops[item.stop - 1].node)
        record |= {"pallet": item.number, "pallet id": item.id, "weight (kg)": item.weight}
        yield record


def _route(trip: Trip) -> Record:
    record: Record = {"route": trip.number}
    return record | {"truck": trip.load.type_name} if trip.load and trip.load.type_name else record


def _customer(manifest: Manifest, node: int) -> Record:
    record: Record = {"customer": manifest.ids[node]}
    return record if manifest.names == manifest.ids else record | {"name": manifest.names[node]}


def _time(manifest: Manifest, minutes: float) -> float | None:
    return None if math.isinf(minutes) else Minutes(minutes) if manifest.clock else round(minutes, 6)
