"""The whole model in one search, without decomposition."""

import numpy as np

import decomp
from decomp.modelling.matrices import model_of
from decomp.problems.linear_model.instance import LinearInstance


def solve(instance: LinearInstance, run: decomp.Run) -> None:
    model = model_of(instance.form, run.deadline)
    variables = list(model.variables)
    model.plans(
        decode=lambda point, _: instance.plan_of(np.array(point.values[: len(variables)], float)),
        encode=lambda plan: dict(zip(variables, instance.values_of(plan).tolist(), strict=True)),
    )
    run.search(model)
