"""Deliver pallets over the least distance, on trucks that must be balanced and unloaded from the door."""

from decomp.files.headers import NONE
from decomp.files.table import column_keys
from decomp.problem import Problem
from decomp.problems.exports import exports
from decomp.problems.pallet_routing import (
    drawing,
    generator,
    manifest,
    plan,
    reading,
    report,
    sheet_columns,
    solutions,
    verification,
)
from decomp.problems.pallet_routing.time_columns import TIME_COLUMNS


def definition() -> Problem:
    text_keys = ("depot", "sheet", *column_keys((*sheet_columns.COLUMNS, *TIME_COLUMNS)))
    added_keys = {"rules.loading": "compact", **dict.fromkeys(("weight", "speed", "durations", "fleet", *text_keys))}
    return Problem(
        read=reading.read,
        plan=plan.Plan,
        verify=verification.verify,
        describe=report.describe,
        summarise=report.summarise,
        draw=drawing.draw,
        exports=exports(manifest.manifest, "html", "xlsx", "geojson") | {"sol": solutions.write},
        read_solution=solutions.read,
        generate=generator.generate,
        recognises=reading.recognises,
        defaults=reading.defaults,
        path_keys=("distances", "durations", "fleet", "places"),
        text_keys=text_keys,
        added_keys=added_keys | dict.fromkeys(("hidden_rows", "generator.windows", "generator.mixed_fleet"), False),
        unrecorded=dict.fromkeys(column_keys(TIME_COLUMNS), NONE),
        needs=sheet_columns.NEEDED,
    )
