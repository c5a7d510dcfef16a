# @package _global_
# a lane's cost holds until any of its shipments leaves
cuts: no_good
algorithm:
  cuts:
    _target_: cuts.cross_dock.lane_cost.no_good
    _partial_: true
