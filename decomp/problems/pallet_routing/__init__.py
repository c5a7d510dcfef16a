"""Deliver pallets over the least distance, on trucks that must be balanced and unloaded from the door."""

from decomp.problem import Problem
from decomp.problems.pallet_routing import drawing, generator, order_sheet, plan, reading, report, verification


def definition() -> Problem:
    return Problem(
        read=reading.read,
        plan=plan.Plan,
        verify=verification.verify,
        describe=report.describe,
        summarise=report.summarise,
        draw=drawing.draw,
        generate=generator.generate,
        recognises=order_sheet.recognises,
        defaults=lambda source: [] if source.is_json else ["truck=standard"],
        path_keys=("distances", "places"),
    )
