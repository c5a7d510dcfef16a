"""A two-stage stochastic programme with finitely many scenarios, from SMPS files."""

from decomp.problem import Problem
from decomp.problems.two_stage import drawing, generator, plan, reading, report, verification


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
        path_keys=("core", "stages"),
        companions=reading.companions,
        maximize=lambda instance: instance.programme.core.form.maximize,
    )
