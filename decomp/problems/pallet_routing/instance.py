"""An instance of pallet routing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, Self

from pydantic import model_validator

from decomp.problems.distances import Matrix
from decomp.problems.places import Place
from decomp.problems.truck import Balance, Pallet, Truck

DEPOT = "depot"
MAX_CUSTOMERS = 1_000
MAX_PALLETS = 20_000


class Rules(Balance):
    split_delivery: bool = True
    axles: Literal["departure", "every_leg"] = "departure"
    loading: Literal["compact", "dense"] = "compact"

    @model_validator(mode="after")
    def _no_idle_tolerance(self) -> Self:
        for name in Balance.model_fields if self.dense else ():
            if getattr(self, name) is not None:
                raise ValueError(f"loading=dense does not limit the centre of gravity, so {name} must be null")
        return self

    @property
    def dense(self) -> bool:
        return self.loading == "dense"


class Customer(NamedTuple):
    id: str
    pallets: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Instance:
    """Node 0 is the depot, and node i is `customers[i - 1]`. Every customer has a pallet, which may weigh 0.

    `names` and `pallet_ids` go by customers' ids, and hold what an order sheet says beside those.
    """

    name: str
    truck: Truck
    pallet: Pallet
    rules: Rules
    customers: tuple[Customer, ...]
    distances: Matrix
    places: tuple[Place, ...] | None  # for pictures alone
    depot: str = DEPOT
    names: Mapping[str, str] = field(default_factory=dict)
    pallet_ids: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def pallet_id(self, customer: str, number: int) -> str | None:
        return self.pallet_ids[customer][number] or None if customer in self.pallet_ids else None

    @cached_property
    def nodes(self) -> dict[str, int]:
        return {customer.id: node for node, customer in enumerate(self.customers, 1)}

    @cached_property
    def weights(self) -> tuple[tuple[float, ...], ...]:
        """The pallets of each node."""
        return ((), *(customer.pallets for customer in self.customers))
