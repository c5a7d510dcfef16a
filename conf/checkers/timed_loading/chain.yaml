# @package _global_
# bounds, George and Robinson's walls, a search over blocks, then CP-SAT
checkers: chain
algorithm:
  checkers:
    - {_target_: hydra.utils.get_object, path: subproblems.box_packing.volume_bounds}
    - {_target_: hydra.utils.get_object, path: subproblems.box_packing.george_robinson}
    - {_target_: hydra.utils.get_object, path: subproblems.box_packing.block_search}
    - {_target_: hydra.utils.get_object, path: subproblems.box_packing.exact_packing}
