# @package _global_
# the complete model of layers by position and truck, after the greedy plan
method: mip
algorithm:
  _target_: master.layer_loading.mip.solve
  _partial_: true
