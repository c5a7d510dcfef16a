"""A policy: the states in which the truck goes, and its load for each set of shipments."""

from decomp.files.schema import Record, Whole
from decomp.problems.boxes.dock import Placed


class Leave(Record):
    period: Whole
    arrived: list[Whole]


class Load(Record):
    arrived: list[Whole]
    boxes: list[Placed]


class Plan(Record):
    leave: list[Leave]
    loads: list[Load]
