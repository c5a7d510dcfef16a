"""A network of suppliers, docks and consumers, with the shipments that must cross it."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from decomp.files.schema import (
    LARGEST,
    Amount,
    Id,
    Number,
    Schema,
    Whole,
    named,
    nine_decimals,
    parse,
    require_known,
    require_unique,
)
from decomp.files.source import Source
from decomp.problems.units import common_units

MAX_PLACES = 2000
MAX_DOCKS = 100
MAX_TRUCK_TYPES = 20
MAX_SHIPMENTS = 5000
MAX_BOXES = 20_000
MAX_CHOICES = 200_000
"""Boxes times the truck types of all docks. The models grow with it."""

MAX_UNITS = 10**18
"""All boxes and the largest truck, in the unit that makes every volume whole, must fit a 64-bit integer."""


Volume = Annotated[Amount, AfterValidator(nine_decimals)]
Capacity = Annotated[float, Field(strict=True, ge=1e-9, le=LARGEST), AfterValidator(nine_decimals)]
Count = Annotated[Whole, Field(ge=0)]


class Place(Schema):
    id: Id
    x: Number
    y: Number

    def distance(self, other: "Place") -> float:
        """Also the travel time."""
        return math.hypot(self.x - other.x, self.y - other.y)


class TruckType(Schema):
    capacity: Capacity
    loading_time: Amount
    count: Count | None = None


class Dock(Place):
    trucks: list[TruckType] = Field(max_length=MAX_TRUCK_TYPES)


class Consumer(Place):
    deadline: Number


class Box(Schema):
    consumer: Id
    volume: Volume


class Shipment(Schema):
    id: Id
    supplier: Id
    unloading_time: Amount
    sorting_time: Amount
    boxes: list[Box] = Field(max_length=MAX_BOXES)


class Instance(Schema):
    problem: Literal["cross_dock"] = "cross_dock"
    name: Id
    lateness_penalty: Amount
    suppliers: list[Place] = Field(max_length=MAX_PLACES)
    docks: list[Dock] = Field(min_length=1, max_length=MAX_DOCKS)
    consumers: list[Consumer] = Field(max_length=MAX_PLACES)
    shipments: list[Shipment] = Field(max_length=MAX_SHIPMENTS)

    @cached_property
    def supplier_named(self) -> dict[str, Place]:
        return {supplier.id: supplier for supplier in self.suppliers}

    @cached_property
    def dock_named(self) -> dict[str, Dock]:
        return {dock.id: dock for dock in self.docks}

    @cached_property
    def consumer_named(self) -> dict[str, Consumer]:
        return {consumer.id: consumer for consumer in self.consumers}

    @cached_property
    def shipment_named(self) -> dict[str, Shipment]:
        return {shipment.id: shipment for shipment in self.shipments}

    @cached_property
    def units(self) -> dict[float, int]:
        """Each volume and capacity as a whole number of one common unit, so that packing needs no tolerance."""
        volumes = {box.volume for shipment in self.shipments for box in shipment.boxes}
        volumes |= {truck.capacity for dock in self.docks for truck in dock.trucks}
        return common_units(volumes).whole

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for field in ("suppliers", "docks", "consumers", "shipments"):
            require_unique((entry.id for entry in getattr(self, field)), field)
        for position, shipment in enumerate(self.shipments):
            require_known(shipment.supplier, self.supplier_named, "supplier", f"shipments[{position}].supplier")
            for number, box in enumerate(shipment.boxes):
                place = f"shipments[{position}].boxes[{number}].consumer"
                require_known(box.consumer, self.consumer_named, "consumer", place)
        self._require_solvable_size()
        self._require_solvable_costs()
        return self

    def _require_solvable_size(self) -> None:
        boxes = [box for shipment in self.shipments for box in shipment.boxes]
        types = sum(len(dock.trucks) for dock in self.docks)
        if len(boxes) > MAX_BOXES:
            raise ValueError(f"shipments: {len(boxes):,} boxes are more than the limit of {MAX_BOXES:,}")
        if len(boxes) * types > MAX_CHOICES:
            raise ValueError(
                f"shipments: {len(boxes):,} boxes times {types} truck types at all docks "
                f"are more than the limit of {MAX_CHOICES:,}"
            )
        if sum(self.units[box.volume] for box in boxes) + max(self.units.values(), default=0) > MAX_UNITS:
            raise ValueError("shipments: the volumes and capacities span more than 18 digits: round them")

    def _require_solvable_costs(self) -> None:
        handling = max((shipment.unloading_time + shipment.sorting_time for shipment in self.shipments), default=0)
        for dock in self.docks:
            leaves = max(map(dock.distance, self.suppliers), default=0) + handling
            leaves += max((truck.loading_time for truck in dock.trucks), default=0)
            late = max((leaves + dock.distance(place) - place.deadline for place in self.consumers), default=0)
            if self.lateness_penalty * late > LARGEST:
                raise ValueError(
                    f"lateness_penalty: a truck from dock '{dock.id}' could be charged "
                    f"{self.lateness_penalty * late:.3g}, more than the limit of {LARGEST:.0e}: lower the penalty"
                )


def read(source: Source, config: Mapping[str, Any]) -> Instance:
    return parse(Instance, named(source.json, source.path.stem), source.path)
