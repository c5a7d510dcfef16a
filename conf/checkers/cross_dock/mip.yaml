# @package _global_
# a MIP for every subproblem, as in the thesis
checkers: mip
algorithm:
  checkers:
    - {_target_: subproblems.outbound.TruckModel, solver: "${solver}"}
