"""Stack layers of products on pallets, and pallets in the fewest trucks, so that every load is stable."""

from decomp.problem import Problem
from decomp.problems.layer_loading import drawing, generator, ortec, plan, reading, report, verification


def definition() -> Problem:
    return Problem(
        read=reading.read,
        plan=plan.Plan,
        verify=verification.verify,
        describe=report.describe,
        summarise=report.summarise,
        draw=drawing.draw,
        generate=generator.generate,
        recognises=ortec.recognises,
        first=plan.day_objectives,
        then=plan.height_objective,
        optional=plan.height_objective,
        prefer=plan.preference,
        added_keys={"height_time_limit": 10},
    )
