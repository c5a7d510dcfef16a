"""Suppliers exchange goods through one of them, so that each consumer gets all of its demand in one visit."""

from decomp.problem import Problem
from decomp.problems.hub_exchange import drawing, generator, instance, plan, report, verification


def definition() -> Problem:
    return Problem(
        read=instance.read,
        plan=plan.Plan,
        verify=verification.verify,
        describe=report.describe,
        summarise=report.summarise,
        draw=drawing.draw,
        generate=generator.generate,
        path_keys=("places",),
    )
