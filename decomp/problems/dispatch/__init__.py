"""Dispatch: which orders leave on which vehicle and day, and where each lies on its floor."""

from decomp.problem import Problem
from decomp.problems.dispatch import drawing, generator, instance, plan, report, verification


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
