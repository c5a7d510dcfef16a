# @package _global_
# the route master where it suits the instance, and else the edge master
defaults:
  - _self_
  - /checkers: pallet_routing/auto/chain
  - /cuts: pallet_routing/auto/loading_bound

method: auto
algorithm:
  _target_: master.pallet_routing.auto.solve
  _partial_: true
  capacity_cuts: {_target_: cuts.capacity.CapacityCuts, _partial_: true}
  cluster_cut: {_target_: cuts.loading.ClusterCut, _partial_: true}
  fleet_cuts: {_target_: cuts.capacity.FleetCapacityCuts, _partial_: true}
  split_cuts: {_target_: cuts.split_routes.SplitRouteCuts, _partial_: true}
  route_cuts:
    - {_target_: cuts.capacity.RouteCapacityCuts, _partial_: true}
    - {_target_: cuts.subset_rows.SubsetRows, _partial_: true}
