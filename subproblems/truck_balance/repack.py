"""The constructive heuristic of Alonso, Martinez-Sykora, Alvarez-Valdes and Parreño."""

from dataclasses import dataclass

from decomp import Deadline, Verdict
from subproblems.truck_balance.bay import Bay, Cargo, Layout, Load
from subproblems.truck_balance.rows import layout_of, sides


def repack(bay: Bay, cargo: Cargo) -> Layout | None:
    """Fill the floor from the door in the order of delivery, and push the load forward until the weights are right."""
    weights = [weight for pallets in cargo for weight in pallets][::-1]
    total = sum(weights)
    if len(weights) > bay.places or total > bay.max_weight:
        return None
    shape = bay.shapes(len(weights))[-1]
    moment = sum(weight * column for weight, column in zip(weights, shape, strict=True))
    least, most = bay.window(total)
    for shift in reversed(bay.shifts(shape)):
        if least <= moment + shift * total <= most:
            columns = [column + shift for column in shape]
            rows = sides(weights, columns, bay.max_imbalance(total), None)
            if rows is not None and bay.bears(cargo, layout := layout_of(cargo, weights, columns, rows)):
                return layout
    return None


@dataclass(frozen=True)
class Repack:
    bay: Bay
    name = "repack"
    heuristic = True

    def __call__(self, load: Load, deadline: Deadline) -> Verdict:
        layout = repack(self.bay, load.cargo)
        return Verdict.unknown() if layout is None else Verdict.feasible(layout)
