# @package _global_
# the master on edge counts, with a flow checker
method: auto
algorithm:
  _target_: master.split_routing.auto.solve
  _partial_: true
  checkers:
    - {_target_: subproblems.delivery_flow.DeliveryFlow, _partial_: true}
  capacity_cuts: {_target_: cuts.capacity.CapacityCuts, _partial_: true}
  cluster_cut: {_target_: cuts.loading.ClusterCut, _partial_: true}
