# @package _global_
# deal the pallets by a heuristic, then search exactly
checkers: chain
algorithm:
  checkers:
    - {_target_: subproblems.fleet_loading.checkers.Deal, _partial_: true}
    - {_target_: subproblems.fleet_loading.checkers.FleetSearch, _partial_: true}
