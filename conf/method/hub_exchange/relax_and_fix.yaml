# @package _global_
# the complete model, fixed period by period, with proximity search to repair it
method: relax_and_fix
algorithm:
  _target_: master.hub_exchange.published.relax_and_fix
  _partial_: true
  capacity_cuts: {_target_: cuts.capacity.CapacityCuts, _partial_: true}
