"""Container loading with arrival times: every box leaves, in a limited fleet, as early as it can."""

from decomp.problem import Problem
from decomp.problems.boxes import generator, reading
from decomp.problems.timed_loading import drawing, instance, plan, report, verification


def definition() -> Problem:
    return Problem(
        read=instance.read,
        plan=plan.Plan,
        verify=verification.verify,
        describe=report.describe,
        summarise=report.summarise,
        draw=drawing.draw,
        generate=generator.generate,
        recognises=reading.recognises,
    )
