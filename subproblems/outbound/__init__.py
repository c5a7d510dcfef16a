"""Decides the cheapest trucks on which boxes can leave a dock: bin packing in which a late box makes its bin dear."""

from subproblems.outbound.convoy import Convoy, OnConvoys
from subproblems.outbound.greedy import latest_first
from subproblems.outbound.model import TruckModel, TruckRows
from subproblems.outbound.search import truck_by_truck
from subproblems.outbound.task import Box, Gate, Lane, Outbound, Trip, TruckType

__all__ = [
    "Box",
    "Convoy",
    "Gate",
    "Lane",
    "OnConvoys",
    "Outbound",
    "Trip",
    "TruckModel",
    "TruckRows",
    "TruckType",
    "latest_first",
    "truck_by_truck",
]
