"""A master whose columns are routes with their pallets, for deliveries with splits."""

import math, os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cuts.split_routes import SplitRouteCuts
from subproblems.split_pricing.rows import DeliveryRows
from master.routing.count_branching import CountBranching
from decomp import Model, Run
from decomp.engine.column_generation.branching import fractional
from master.pallet_routing.trips import Day, hauls_of
from master.routing.branch_and_cut import PATIENCE, Routing
from master.routing.edges import connected_parts
from master.routing.radial import network_bound, round_trips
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
        weights = [w for pool in pools for w in pool]
        costs = network.costs(0)
        ks=knapsacks(day.bays[0], weights)
        self._rows = rows = DeliveryRows(model, costs, pools, ks, network.types[0].count, len(weights) <= int(os.environ.get("FINE",0)))
        pricer = SplitPricer(rows)
        finite = np.nan_to_num(costs, posinf=0)
        most = len(weights)
        if run.plan is not None and (trip := min(round_trips(costs)[1:])) > 0:
            fleet = routing.fleet
            trucks = int(fleet.quick(fleet.sizes.sum(axis=1, keepdims=True))[0])
            most = min(most, trucks + 1 + int((run.objective - network_bound(network, fleet)) / trip))
        self._b = branching = CountBranching(routing, run)
        model.on_duals(
            price=[pricer.heuristic_labelling, pricer.exact_labelling],
            branch=branching,
            cuts=[SplitRouteCuts(list(map(len, pools)), routing.fleet)],
            dive=self._edge_dive if os.environ.get("ED") else self._dive,
            most=most, tailing_off=float(os.environ.get('TO',.1)),
            worst=float(len(weights) * 2 * finite.max()),
            whole_costs=network.whole_costs,
        )

        def encode(plan: Any) -> Any:
            return dict.fromkeys(rows.columns(haul[:2] for haul in hauls_of(day.instance, plan)), 1)

        model.plans(decode=lambda chosen, _: branching.plan(chosen), encode=encode)

    def _edge_dive(self, amounts, decisions):
        import pickle; pickle.dump([(v,r.content.stops,self._rows.cargo(r.content)) for r,v in amounts.items()],open('/tmp/s/lp_'+self._day.instance.name,'wb')); return []
        b=self._b; edges=b._edges(amounts)
        op=sorted(((-(edges[i,j]%1),i,j) for i,j in np.argwhere(edges).tolist() if 1e-4<edges[i,j]%1<1-1e-4))
        if not op:
            plan=b.plan(amounts)
            print("edge dive",sum(r.cost*v for r,v in amounts.items()), plan is not None, self._run.deadline.elapsed)
            if plan is not None: self._run.offer(plan)
            return []
        step=1+len(op)//int(os.environ["ED"])
        chosen=[(i,j) for k,(f,i,j) in enumerate(op) if k==0 or (k<step and f<-.6)]
        have={d.name for d in decisions}
        locks=[(i,j) for i,j in np.argwhere(edges>.999).tolist() if i and f"l{i},{j}" not in have] if os.environ.get("LOCK") else []
        return [ArcSum(b._edge(i,j),">=",math.ceil(edges[i,j]),"x") for i,j in chosen]+[ArcSum(b._edge(i,j),">=",1,f"l{i},{j}") for i,j in locks]

    def _stands(self, route):
        haul = Haul(route.content.stops, self._rows.cargo(route.content))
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
        if len(used) == len(self._rows.weights):
            hauls = [Haul(r.content.stops, self._rows.cargo(r.content)) for r in taken]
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

