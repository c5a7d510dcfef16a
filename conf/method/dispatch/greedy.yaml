# @package _global_
# the paper's constructive heuristic
method: greedy
algorithm:
  _target_: master.dispatch.greedy.solve
  _partial_: true
