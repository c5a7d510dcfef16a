"""Plans and a bound for a fleet of several types, where routes cannot be the columns.

The bound comes from a relaxation that counts how often each type of truck drives each edge. It knows the types' costs,
numbers and capacities, and the edges that no truck can drive in time, but not what a single truck does.
"""

from decomp import Model, Run, total
from master.notes import note_if_unproven
from master.routing.branch_and_cut import LARGE, MAX_EDGES, SCIP_SETTINGS, Routing
from master.routing.edges import EdgeMaster
from master.routing.radial import radial_bound, round_trips

NODES = 300


def bound_mixed_fleet(routing: Routing, run: Run) -> None:
    network = routing.network
    customers = len(network.distances) - 1
    run.prove(radial_bound(round_trips(network.least_costs), routing.fleet))
    relaxable = len(network.types) * customers**2 <= 2 * MAX_EDGES
    routing.anneal(run, 1, range(1, 4 if customers <= LARGE else 2), 0.5 if relaxable else 0.95)
    if relaxable and not run.done:
        model = _relaxation(routing, run)
        if run.relax(model, time_limit=0.7 * run.deadline.remaining) is not None and not run.done:
            run.prove(run.search(model, restricted=True, node_limit=NODES))  # a bound, though it gives no plans
    note_if_unproven(
        run,
        "with several types of truck, only the route master proves a plan optimal: it needs rules.split_delivery=false"
        ", and a day that is not too large",
    )


def _relaxation(routing: Routing, run: Run) -> Model:
    network, model = routing.network, Model(deadline=run.deadline)
    layers = [
        EdgeMaster(network.costs(truck), routing.max_visits, run.deadline, model, directed=not network.reversible)
        for truck in range(len(network.types))
    ]
    for layer, kind in zip(layers, network.types, strict=True):
        for visits in layer.visits:
            visits.lower = 0
        layer.visits[0].upper = min(layer.visits[0].upper, kind.count)
    for node, most in enumerate(routing.max_visits[1:], 1):
        visits_of_all = total(layer.visits[node] for layer in layers)
        model.add(visits_of_all >= 1, "served")
        model.add(visits_of_all <= most, "served")
    if routing.fleet_cuts is not None:
        separate = routing.fleet_cuts(layers, routing.fleet)
        model.on_fractional(separate)
        model.lazy(separate)

    def encode(plan: object) -> dict[object, float]:
        tours = routing.tours_of(plan)
        parts = (layer.values(t.stops for t in tours if t.truck == truck) for truck, layer in enumerate(layers))
        return {var: count for part in parts for var, count in (part or {}).items()}

    model.plans(decode=lambda point, witnesses: None, encode=encode)
    model.tune(scip=SCIP_SETTINGS)
    return model
