# @package _global_
method: other
effort: 1
algorithm:
  _target_: stunts.solve
  _partial_: true
