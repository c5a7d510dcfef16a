"""Deliver divisible demand over the least distance: pallet routing without the loading."""

from decomp.problem import Problem
from decomp.problems.exports import exports
from decomp.problems.split_routing import drawing, manifest, plan, reading, report, solutions, verification


def definition() -> Problem:
    return Problem(
        read=reading.read,
        plan=plan.Plan,
        verify=verification.verify,
        describe=report.describe,
        summarise=report.summarise,
        draw=drawing.draw,
        exports=exports(manifest.manifest, "html", "xlsx") | {"sol": solutions.write},
        read_solution=solutions.read,
        recognises=reading.recognises,
        defaults=lambda source: ["rules.split_delivery=false"] if reading.is_unsplit(source) else [],
        added_keys={"rounding": None, "vehicles": None},
    )
