# @package _global_
# one CP-SAT model of the whole problem, as a baseline; it ignores solver
method: cp_sat
algorithm:
  _target_: master.dispatch.cp_sat.solve
  _partial_: true
