"""Load or wait: one truck, shipments that may be late, and the choice in each period to leave or to stay."""

from decomp.problem import Problem
from decomp.problems.boxes import generator
from decomp.problems.load_or_wait import drawing, instance, plan, report, verification


def definition() -> Problem:
    return Problem(
        read=instance.read,
        plan=plan.Plan,
        verify=verification.verify,
        describe=report.describe,
        summarise=report.summarise,
        draw=drawing.draw,
        generate=generator.generate,
    )
