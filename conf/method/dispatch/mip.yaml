# @package _global_
# the complete model
method: mip
lifting: true  # raise weights and areas by the room that no load can fill
symmetry: true  # let equal vehicles leave in order
algorithm:
  _target_: master.dispatch.mip.solve
  _partial_: true
  lifting: ${lifting}
  symmetry: ${symmetry}
