"""A plan as GeoJSON (RFC 7946): a line for each route, and a point for the depot and for each stop."""

import json
from typing import Any

from decomp.errors import InputError
from decomp.problems.clock import clock
from decomp.problems.exports.records import Minutes, Record, route_record, stop_records
from decomp.problems.manifest import Manifest
from decomp.problems.route_map import route_colour


def content(manifest: Manifest) -> str:
    """`stroke` and `marker-color` are the simplestyle properties, which many viewers follow."""
    if (degrees := manifest.degrees) is None:
        raise InputError(
            f"{manifest.name}: GeoJSON needs places on the globe, as an order sheet gives them with a latitude and a"
            " longitude in every row. The .html export has a map of any places"
        )
    features = [_feature("Point", degrees[0], {"kind": "depot", "name": manifest.names[0]})]
    for trip in manifest.trips:
        colour, line = route_colour(trip.number - 1), [degrees[node] for node in (0, *trip.nodes, 0)]
        features.append(
            _feature("LineString", line, {"kind": "route", **route_record(manifest, trip), "stroke": colour})
        )
        for node, record in zip(trip.nodes, stop_records(manifest, trip), strict=True):
            properties: Record = {"kind": "stop", "name": manifest.names[node], **record, "marker-color": colour}
            features.append(_feature("Point", degrees[node], properties))
    lines = ",\n".join(json.dumps(feature, allow_nan=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _feature(shape: str, coordinates: object, record: Record) -> dict[str, Any]:
    properties = {
        name.replace(" (kg)", "").replace(" ", "_"): clock(value) if isinstance(value, Minutes) else value
        for name, value in record.items()
    }
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}
