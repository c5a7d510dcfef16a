# two-stage programmes: one worker against two
params:
  solver: scip
  workers: 1,2
  time_limit: 120
  method: benders
