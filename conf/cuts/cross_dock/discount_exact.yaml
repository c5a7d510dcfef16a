# @package _global_
# a shipment that leaves saves at most its own best loading
cuts: discount_exact
algorithm:
  cuts:
    _target_: cuts.cross_dock.lane_cost.discount_exact
    _partial_: true
