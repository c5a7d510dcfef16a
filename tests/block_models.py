"""Random models with blocks, and how a solve ends."""

import math
import random

import decomp


def random_model(seed):
    """A model and its master's variables. Blocks may be infeasible, unbounded, alike, integer or of negative cost."""
    rng = random.Random(seed)
    model = decomp.Model(maximize=rng.random() < 0.5)
    integer_blocks, wild = rng.random() < 0.5, rng.random() < 0.25
    unit = rng.choice([1, 1, 0.37, 0.002, 1e4])

    def variable(integer, bounded):
        lower = rng.choice([0, 0, 0, -2, 1] if bounded else [0, 0, -math.inf])
        upper = lower + rng.choice([0, 1, 1, 1, 2, 5]) if bounded else rng.choice([math.inf, math.inf, 3])
        return integer, lower, upper

    def made(kind):
        integer, lower, upper = kind
        cost = rng.randint(-6, 9) if wild or math.isfinite(upper - lower) else rng.randint(0, 9) * (lower == 0)
        var = (model.integer if integer else model.continuous)(lower=lower, upper=upper, cost=model.sign * unit * cost)
        inside[var] = rng.randint(int(max(lower, -2)), int(min(upper, 4)))
        return var

    def add(terms, sense):
        """A row that holds at the point `inside`, but for a few."""
        left = decomp.total(value * var for var, value in terms)
        at, room = sum(value * inside[var] for var, value in terms), rng.choice([0, 0, 1, 2.5, 6, 6, 6, 6, -1.5])
        model.add(left == at if sense == 0 else sense * left <= sense * at + room)

    inside = {}
    kinds = [(True, True) if integer_blocks else (rng.random() < 0.6, rng.random() < 0.7) for _ in range(5)]
    master = [made(variable(*kind)) for kind in kinds[: rng.randint(1, 5)]]
    for _ in range(rng.randint(0, 2)):
        add([(var, rng.randint(-3, 3)) for var in master], rng.choice([-1, 1, 1, 0]))
    for block in range(rng.randint(1, 5)):
        if block == 0 or rng.random() < 0.5:
            shape = [
                variable(integer := integer_blocks and rng.random() < 0.6, integer or rng.random() < 0.6)
                for _ in range(rng.randint(1, 4))
            ]
            lines = [[rng.choice([0, 1, 2, 3, 5, -1, -2, -4]) for _ in shape] for _ in range(rng.randint(1, 3))]
        own = [made(kind) for kind in shape]
        for line in lines:
            links = [(var, rng.randint(-5, 5)) for var in master if rng.random() < 0.5]
            add([*zip(own, line, strict=True), *links], rng.choice([-1, -1, 1, 1, 0]))
    model.objective += rng.choice([0, 7.5]) * unit
    return model, master


def outcome(model, **options):
    """The status and the objective."""
    try:
        result = decomp.solve(model, **options)
    except decomp.InputError as error:
        if "the model is unbounded" not in str(error):
            raise
        return "unbounded", None
    return result.status, result.objective
