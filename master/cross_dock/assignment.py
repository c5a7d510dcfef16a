"""What every model starts with: each shipment goes whole to one dock."""

import math
from collections.abc import Sequence

import decomp
from decomp import Point, Var, total
from master.cross_dock.network import Network


class Assignment:
    """`sends[shipment, dock]` is 1 if the shipment goes there, at the cost of its distance."""

    def __init__(self, model: decomp.Model, network: Network, priority: int = 0) -> None:
        self._network = network
        self.sends = {
            (shipment, dock): model.binary(cost=distance, name=f"sends[{shipment},{dock}]", priority=priority)
            for shipment, docks in enumerate(network.inbound)
            for dock, distance in docks.items()
        }
        for shipment, docks in enumerate(network.inbound):
            model.add(total(self.sends[shipment, dock] for dock in docks) == 1, "one_dock")

    def at(self, point: Point) -> list[int]:
        """Each shipment's dock."""
        return [
            max(docks, key=lambda dock: point[self.sends[shipment, dock]])
            for shipment, docks in enumerate(self._network.inbound)
        ]

    def values(self, assignment: Sequence[int]) -> dict[Var, float]:
        return {self.sends[choice]: 1 for choice in enumerate(assignment)}


def settled_at_once(network: Network, run: decomp.Run) -> bool:
    """Deal with the instances that need no model: nothing to send, or a shipment that no dock can handle."""
    for shipment, docks in zip(network.instance.shipments, network.inbound, strict=True):
        if not docks:
            run.note(f"shipment '{shipment.id}' has a box that fits no truck of any dock")
            run.prove(math.inf)
            return True
    run.prove(sum(min(docks.values()) for docks in network.inbound))
    if not network.inbound:
        run.offer(network.plan([], []))
    return run.done
