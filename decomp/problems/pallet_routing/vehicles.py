"""The trucks of an instance: one kind in any number, or a fleet of types, with the config laid over them."""

from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Annotated, Any, NamedTuple, Self

import yaml
from pydantic import AfterValidator, Field, model_validator

from decomp.errors import InputError
from decomp.files.cells import folded
from decomp.files.schema import Schema, parse
from decomp.problems.pallet_routing.instance import TruckType
from decomp.problems.truck import Pallet, Truck, require_floor

MAX_TYPES = 20
STANDARD = yaml.safe_load((resources.files("conf") / "truck" / "standard.yaml").read_text(encoding="utf-8"))


def _distinct_names(fleet: list[TruckType]) -> list[TruckType]:
    names = [folded(kind.name) for kind in fleet]
    for position, kind in enumerate(fleet):
        if names.index(names[position]) < position:
            raise ValueError(f"two types are called '{kind.name}'")
    return fleet


Fleet = Annotated[list[TruckType], Field(min_length=1, max_length=MAX_TYPES), AfterValidator(_distinct_names)]


class Vehicle(Schema):
    truck: Truck
    pallet: Pallet

    @model_validator(mode="after")
    def _has_a_floor(self) -> Self:
        require_floor(self.truck, self.pallet)
        return self


class Vehicles(NamedTuple):
    """With a `fleet`, `truck` is the type with the greatest payload."""

    truck: Truck
    pallet: Pallet
    fleet: tuple[TruckType, ...] = ()


def laid_over(below: Any, above: Any) -> Any:
    """What `above` leaves at null comes from `below`."""
    if isinstance(above, Mapping):
        return {key: laid_over((below or {}).get(key), value) for key, value in above.items()}
    return below if above is None else above


def one_truck(config: Mapping[str, Any], base: Mapping[str, Any] = STANDARD) -> Vehicles:
    """The config's truck and pallet. What it leaves at null comes from `base`."""
    vehicle = parse(Vehicle, laid_over(base, {"truck": config["truck"], "pallet": config["pallet"]}), "option")
    return Vehicles(vehicle.truck, vehicle.pallet)


def with_fleet(
    config: Mapping[str, Any], fleet: Sequence[TruckType], origin: object, base: Mapping[str, Any] = STANDARD
) -> Vehicles:
    """The fleet, which `origin` holds, with the config's pallet. The config must leave the truck of `base` as it is."""
    if laid_over(base.get("truck"), config["truck"]) != laid_over(base.get("truck"), _blank(config["truck"])):
        raise InputError(f"truck= and its figures have no effect on a fleet: leave them out, or change {origin}")
    pallet = parse(Pallet, laid_over(base["pallet"], config["pallet"]), "option", "pallet")
    for kind in fleet:
        try:
            require_floor(kind, pallet)
        except ValueError as error:
            raise InputError(f"{origin}: the truck type '{kind.name}': {error}") from None
    largest = max(fleet, key=lambda kind: kind.max_weight)
    return Vehicles(Truck(**{name: getattr(largest, name) for name in Truck.model_fields}), pallet, tuple(fleet))


def _blank(figures: Any) -> Any:
    return {key: _blank(value) for key, value in figures.items()} if isinstance(figures, Mapping) else None
