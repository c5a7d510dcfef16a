# @package _global_
# a master that fills trips by day and vehicle type and leaves their floors to checkers, with annealing for plans
method: auto
patience: 2  # seconds for a first attempt at a floor; null for no limit
algorithm:
  _target_: master.dispatch.auto.solve
  _partial_: true
  patience: ${patience}
  cover: {_target_: hydra.utils.get_object, path: cuts.dispatch.floor_conflict.extended_cover}
  hull: {_target_: hydra.utils.get_object, path: cuts.dispatch.load_hull.LoadHull}
  checkers:
    - {_target_: hydra.utils.get_object, path: subproblems.floor_packing.floor_bounds}
    - {_target_: hydra.utils.get_object, path: subproblems.floor_packing.skyline}
    - {_target_: hydra.utils.get_object, path: subproblems.floor_packing.corner_search}
    - {_target_: hydra.utils.get_object, path: subproblems.floor_packing.exact_floor}
