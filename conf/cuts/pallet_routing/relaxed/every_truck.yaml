# @package _global_
# forbid a failed load on every truck
cuts: every_truck
algorithm:
  cut: {_target_: cuts.loading.LoadCut, _partial_: true}
