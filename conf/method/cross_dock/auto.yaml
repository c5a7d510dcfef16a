# @package _global_
# local search, then a master that counts trucks by lateness and leaves only their packing to checkers
defaults:
  - _self_
  - /checkers: cross_dock/chain

method: auto
patience: 2  # seconds for a first attempt at a subproblem; null for no limit
algorithm:
  _target_: master.cross_dock.auto.solve
  _partial_: true
  patience: ${patience}
  cost_cuts:
    _target_: cuts.cross_dock.lane_cost.discount_greedy
    _partial_: true
  packing_cuts:
    _target_: cuts.cross_dock.more_trucks.MoreTrucks
    _partial_: true
