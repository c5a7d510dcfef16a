# @package _global_
# the route master where it suits the instance, and else the edge master
method: auto
algorithm:
  _target_: master.split_routing.auto.solve
  _partial_: true
  checkers:
    - {_target_: subproblems.delivery_flow.DeliveryFlow, _partial_: true}
  capacity_cuts: {_target_: cuts.capacity.CapacityCuts, _partial_: true}
  cluster_cut: {_target_: cuts.loading.ClusterCut, _partial_: true}
  route_cuts:
    - {_target_: cuts.capacity.RouteCapacityCuts, _partial_: true}
    - {_target_: cuts.subset_rows.SubsetRows, _partial_: true}
