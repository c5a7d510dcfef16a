# @package _global_
# the exact search alone
checkers: search
algorithm:
  checkers:
    - {_target_: subproblems.fleet_loading.checkers.FleetSearch, _partial_: true}
