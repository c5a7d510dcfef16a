"""Cross-dock assignment: each shipment goes to one dock, and its boxes go on by truck to their consumers."""

from decomp.problem import Problem
from decomp.problems.cross_dock import drawing, generator, instance, plan, report, verification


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
