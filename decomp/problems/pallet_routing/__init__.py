"""Deliver pallets over the least distance, on trucks that must be balanced and unloaded from the door."""

from decomp.files.table import column_keys
from decomp.problem import Problem
from decomp.problems.pallet_routing import drawing, generator, plan, reading, report, sheet_columns, verification


def definition() -> Problem:
    text_keys = ("depot", "sheet", *column_keys(sheet_columns.COLUMNS))
    return Problem(
        read=reading.read,
        plan=plan.Plan,
        verify=verification.verify,
        describe=report.describe,
        summarise=report.summarise,
        draw=drawing.draw,
        generate=generator.generate,
        recognises=reading.recognises,
        defaults=reading.defaults,
        path_keys=("distances", "places"),
        text_keys=text_keys,
        added_keys={"rules.loading": "compact", "weight": None, "hidden_rows": False, **dict.fromkeys(text_keys)},
        needs=sheet_columns.NEEDED,
    )
