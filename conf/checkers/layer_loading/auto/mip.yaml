# @package _global_
# the single-truck MIP alone
checkers: mip
algorithm:
  checkers:
    - {_target_: subproblems.layer_stacking.model.StackingMip, _partial_: true, solver: "${solver}"}
