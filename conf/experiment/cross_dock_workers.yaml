# cross-docking: one worker against two, where a MIP for every subproblem makes the checks dominate
params:
  solver: scip
  workers: 1,2
  time_limit: 30
  method: benders
  cuts: discount_greedy
  checkers: mip
