# @package _global_
# a shipment that leaves saves at most its own first-fit loading
cuts: discount_greedy
algorithm:
  cuts:
    _target_: cuts.cross_dock.lane_cost.discount_greedy
    _partial_: true
