"""Load a mixed fleet on fixed routes: the most urgent units first, and then on the fewest trucks."""

from decomp.problem import Problem
from decomp.problems.late_delivery import drawing, generator, plan, reading, report, verification, workbook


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
        maximize=True,
        then=lambda instance: {"trucks": lambda plan: len(plan.trucks)},
        text_keys=workbook.COLUMN_KEYS,
        added_keys={"hidden_rows": False, **dict.fromkeys(workbook.COLUMN_KEYS)},
        needs=workbook.NEEDED,
    )
