"""Random orders with the sizes, weights and trucks that are usual in the ORTEC data."""

import itertools
import json
import random
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from decomp.files.schema import Schema, parse
from decomp.problems.layer_loading.instance import MAX_DAYS, MAX_PRODUCTS, MAX_TRUCKLOADS
from decomp.problems.recipes import OneOrMore, seeds

DENSITIES = {"heavy": (0.45, 0.9), "light": (0.12, 0.2), "mixed": (0.1, 0.7)}
"""Kilograms per millimetre of a layer's height. A truck is full by weight and by height at about 0.23."""

LENGTH, HEIGHT, PAYLOAD = 16015, 2743, 20956
TRUCK = {
    "length": LENGTH,
    "width": 2572,
    "height": HEIGHT,
    "max_weight": PAYLOAD,
    "front_axle": {"position": 914, "max_load": 10523},
    "rear_axle": {"position": 11176, "max_load": 10433},
}
PALLET = {"length": 1219, "width": 1016, "height": 146, "weight": 29}
ROOM = HEIGHT - PALLET["height"]


class Recipe(Schema):
    """The `generator` options, which conf/problem/layer_loading.yaml explains."""

    goods: OneOrMore[Literal["heavy", "light", "mixed"]]
    products: OneOrMore[Annotated[int, Field(ge=1, le=MAX_PRODUCTS)]]
    truckloads: float = Field(gt=0, le=0.9 * MAX_TRUCKLOADS)
    days: int = Field(ge=1, le=MAX_DAYS)
    count: int = Field(ge=1, le=1000)


def generate(config: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    recipe = parse(Recipe, config["generator"], "option")
    for goods, products, seed in itertools.product(recipe.goods, recipe.products, seeds(config, recipe.count)):
        name = f"{goods}-p{products}-s{seed}"
        yield f"{name}.json", json.dumps(_instance(name, goods, products, recipe)) + "\n"


def _instance(name: str, goods: str, products: int, recipe: Recipe) -> dict[str, Any]:
    draw = random.Random(name)
    heights = [round(draw.uniform(100, 350), 1) for _ in range(products)]
    weights = [round(height * draw.uniform(*DENSITIES[goods]), 2) for height in heights]
    items = [draw.randint(8, 40) for _ in heights]
    shares = [draw.expovariate(1) for _ in heights]
    filled = max(
        sum(share * weight for share, weight in zip(shares, weights, strict=True)) / PAYLOAD,
        sum(share * height for share, height in zip(shares, heights, strict=True))
        / (2 * (LENGTH // PALLET["width"]) * ROOM),
    )
    demands = [max(1, round(share * recipe.truckloads / filled * n)) for share, n in zip(shares, items, strict=True)]
    return {
        "problem": "layer_loading",
        "name": name,
        "truck": TRUCK,
        "pallet": PALLET,
        "layers": [
            {"id": f"L{n}", "height": height, "weight": weight, "items": count, "max_per_pile": int(ROOM / 2 / height)}
            for n, (height, weight, count) in enumerate(zip(heights, weights, items, strict=True), 1)
        ],
        "products": [
            {"id": f"P{n}", "layer": f"L{n}", "demand": demand, "day": draw.randint(1, recipe.days)}
            for n, demand in enumerate(demands, 1)
        ],
    }
