"""Deliver pallets over the least distance, on trucks that must be balanced and unloaded from the door."""

from decomp.problem import Problem
from decomp.problems.pallet_routing import drawing, generator, plan, reading, report, verification


def definition() -> Problem:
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
        added_keys={"rules.loading": "compact"},
    )
