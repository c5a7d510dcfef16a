"""A master whose columns are routes with their pallets, for deliveries with splits."""

import math, os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cuts.visits import VisitCuts
from cuts.capacity import RouteCapacityCuts
from decomp import Model, Run
from decomp.engine.column_generation.branching import fractional
from master.pallet_routing.trips import Day, hauls_of
from master.routing.branch_and_cut import PATIENCE, Routing
from master.routing.edges import connected_parts
from master.routing.radial import network_bound, round_trips
from master.routing.route_master import _whole
from subproblems.route_pricing.routes import ArcSum, flows
from subproblems.route_splits import Cluster
from subproblems.split_pricing.knapsacks import knapsacks
from subproblems.split_pricing.pricer import SplitPricer

from contextlib import suppress
from subproblems.effort import Effort, Exhausted
from subproblems.split_pricing.columns import Taken, OtherPallets
from master.routing.annealing import Haul
from master.pallet_routing.annealing import annealed
from master.pallet_routing.trips import plan_of
from decomp.problems.distances import tour_length
C={}
class SplitMaster:
    def __init__(self, day: Day, routing: Routing, run: Run) -> None:
        self.model = model = Model()
        self._routing, self._run, self._day = routing, run, day
        network, pools = day.network, day.orders.pools
        self._size = size = len(pools)
        weights = [w for pool in pools for w in pool]
        costs = network.costs(0)
        self._weights=weights
        ks=knapsacks(day.bays[0], weights)
        if os.environ.get("V"): print([(k.name,np.flatnonzero(k.limits>0).tolist()) for k in ks])
        pricer = SplitPricer(model, costs, pools, ks, len(weights) <= int(os.environ.get("FINE",130)))
        finite = np.nan_to_num(costs, posinf=0)
        most = len(weights)
        if run.plan is not None and (trip := min(round_trips(costs)[1:])) > 0:
            fleet = routing.fleet
            trucks = int(fleet.quick(fleet.sizes.sum(axis=1, keepdims=True))[0])
            most = min(most, trucks + 1 + int((run.objective - network_bound(network, fleet)) / trip))
        model.on_duals(
            price=[pricer.heuristic_labelling, pricer.exact_labelling],
            branch=self._branches,
            cuts=[lambda a,f=RouteCapacityCuts(size, routing.fleet),g=VisitCuts(list(map(len, pools))): [*f(a),*g(a)]],
            dive=self._dive,
            most=most, tailing_off=float(os.environ.get('TO',.1)),
            worst=float(len(weights) * 2 * finite.max()),
            whole_costs=_whole(network),
        )

        def encode(plan: Any) -> Any:
            numbers = pricer.numbers()
            return {pricer.column(haul.stops, haul.cargo, numbers): 1 for haul in hauls_of(day.instance, plan)}

        model.plans(decode=lambda chosen, _: self._plan(self._verdicts(self._flow(chosen))), encode=encode)

    def _haul(self, route):
        own, weights = route.content, iter(route.content.pallets)
        return Haul(own.stops, tuple(tuple(self._weights[next(weights)] for _ in range(n)) for n in own.counts))

    def _stands(self, route):
        haul = self._haul(route)
        with suppress(Exhausted):
            return self._day.orders.trip(haul.stops, haul.cargo, Effort(self._run.deadline, 500))

    def _dive(self, amounts, decisions):
        taken = [d.route for d in decisions if isinstance(d, Taken)]
        used, before = OtherPallets(taken).used, len(taken)
        ranked = sorted(amounts, key=lambda route: (-round(amounts[route], 2), -route.cost))
        step = 1 + int((sum(amounts.values()) - before) / float(os.environ.get("DS", 8)))
        for strict in (True, False):
          for route in ranked:
            own = route.content
            if len(taken) > before and (not strict or amounts[route] < (0.5 if len(taken) < before + step else 0.95)):
                break
            if len(set(own.stops)) == len(own.stops) and used.isdisjoint(own.pallets) and (not strict or self._stands(route)):
                taken.append(route)
                used.update(own.pallets)
        if len(used) == len(self._weights):
            hauls = list(map(self._haul, taken))
            t=self._run.deadline.elapsed
            trips=list(map(self._stands, taken))
            if all(trips): self._run.offer(plan_of(self._day.instance, trips))
            best=None
            for trips in annealed(self._day, self._run, hauls, int(float(os.environ.get("PS",.1))*self._routing.steps), 1, self._run.deadline, float(os.environ.get("PH",.25))):
                self._run.offer(plan_of(self._day.instance, trips)); best=sum(tour_length(self._day.network.distances,t.stops) for t in trips)
            if os.environ.get("V"): print("dive", sum(r.cost for r in taken), len(taken), sum(not self._stands(r) for r in taken), best, round(t,1), round(self._run.deadline.elapsed,1), self._run.bound)
            return []
        if len(taken)==before: print("stuck"); return []
        return [*map(Taken, taken[before:]), OtherPallets(taken)]

    def _flow(self, amounts: Mapping[Any, float]) -> Any:
        flow = flows(amounts, self._size)
        return np.triu(flow + flow.T) if self._routing.network.reversible else flow

    def _verdicts(self, flow: Any) -> Any:
        used = [(a, b, round(flow[a, b])) for a, b in np.argwhere(flow > 0.5).tolist()]
        directed = not self._routing.network.reversible
        clusters = [Cluster(tuple(edges), directed) for edges in connected_parts(used, self._size)]
        return self._run.check(self._routing.checkers, clusters, patience=PATIENCE)

    def _plan(self, verdicts: Any) -> Any:
        if all(verdict.kind == "feasible" for verdict in verdicts.values()):
            return self._routing.plan_of([trip for verdict in verdicts.values() for trip in verdict.witness])
        return None

    def _edge(self, a: int, b: int) -> Any:
        arcs = np.zeros((self._size, self._size), dtype=np.int8)
        arcs[a, b], arcs[b, a] = 1, self._routing.network.reversible
        return arcs

    def _branches(self, amounts: Mapping[Any, float]) -> Iterator[tuple[ArcSum, ...]]:
        flow, nodes = self._flow(amounts), np.arange(self._size)
        visits = flows(amounts, self._size).sum(axis=1)

        def pair(arcs, value, name):
            below = math.floor(value)
            return ArcSum(arcs, ">=", below + 1, name), ArcSum(arcs, "<=", below, name)

        def leaving(node):
            return (nodes == node)[:, None] & (nodes != node)

        if abs(visits[0] - round(visits[0])) > 0.01:
            yield pair(leaving(0), visits[0], "trucks")
            return
        open_visits = list(fractional(dict(enumerate(visits.tolist()))))
        open_edges = list(fractional({(a, b): flow[a, b] for a, b in np.argwhere(flow).tolist()}))
        for node in open_visits[:4]:
            yield pair(leaving(node), visits[node], f"visits[{node}]")
        for a, b in open_edges:
            yield pair(self._edge(a, b), flow[a, b], f"drive[{a},{b}]")
        if open_edges or open_visits:
            return
        verdicts = self._verdicts(flow)
        for v in verdicts.values(): C[v.kind]=C.get(v.kind,0)+1
        if (plan := self._plan(verdicts)) is not None:
            self._run.offer(plan)
        failed = [cluster for cluster, verdict in verdicts.items() if verdict.kind == "infeasible"]
        if failed:
            cluster = min(failed, key=lambda cluster: len(cluster.edges))
            inside = np.isin(nodes, cluster.customers)
            own = sum(self._edge(a, b) for a, b, _ in cluster.edges)
            others = ((inside[:, None] | inside) & (own == 0)).astype(np.int16)
            np.fill_diagonal(others, 0)
            count = round(visits[inside].sum())
            yield (
                ArcSum(others, ">=", 1, "other edges"),
                ArcSum(own * inside[:, None] - count * others, ">=", count + 1, "more visits"),
                *(ArcSum(self._edge(a, b) + n * others, "<=", n - 1, f"drive[{a},{b}]") for a, b, n in cluster.edges),
            )
