# @package _global_
# local search, then for each hub a master over tours or on edges, with a flow checker for the stock
method: auto
algorithm:
  _target_: master.hub_exchange.auto.solve
  _partial_: true
  checkers:
    - {_target_: subproblems.restocking.eager.EagerRestocking, _partial_: true}
    - {_target_: subproblems.restocking.flow.RestockingMip, _partial_: true, solver: "${solver}"}
  capacity_cuts: {_target_: cuts.capacity.CapacityCuts, _partial_: true}
  tour_cuts: {_target_: cuts.hub_exchange.tours.TourCuts, _partial_: true}
  stock_cut: {_target_: cuts.hub_exchange.tours.RestockingCut, _partial_: true}
  route_cuts:
    - {_target_: cuts.capacity.RouteCapacityCuts, _partial_: true}
    - {_target_: cuts.subset_rows.SubsetRows, _partial_: true}
