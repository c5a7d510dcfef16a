"""What each truck carries on which route, and what each dealer receives."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from decomp.files.schema import Id, Record


def _no_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a whole number")
    return value


Units = Annotated[int, Field(ge=-(10**15), le=10**15), BeforeValidator(_no_truth_value)]


class Load(Record):
    """`levels` has the units of each SKU on each deck, lowest first."""

    truck: Id
    route: Id
    levels: list[dict[Id, Units]]


class Delivery(Record):
    """Where a dealer has several orders for the SKU, the units go to the earliest due."""

    route: Id
    dealer: Id
    sku: Id
    units: Units


class Plan(Record):
    trucks: list[Load]
    deliveries: list[Delivery]
