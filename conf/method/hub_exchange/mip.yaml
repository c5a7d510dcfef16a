# @package _global_
# the complete model, with a flow of each product along the tours
method: mip
algorithm:
  _target_: master.hub_exchange.published.mip
  _partial_: true
  capacity_cuts: {_target_: cuts.capacity.CapacityCuts, _partial_: true}
