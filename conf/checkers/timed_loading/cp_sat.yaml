# @package _global_
# CP-SAT alone
checkers: cp_sat
algorithm:
  checkers:
    - {_target_: hydra.utils.get_object, path: subproblems.box_packing.exact_packing}
