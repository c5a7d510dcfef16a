# @package _global_
# the single-truck MIP alone
checkers: mip
algorithm:
  checkers:
    - {_target_: subproblems.truck_balance.floor_model.TruckMip, solver: "${solver}", _partial_: true}
