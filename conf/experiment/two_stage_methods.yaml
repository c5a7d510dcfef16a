# two-stage programmes: Benders decomposition against the extensive form
params:
  solver: scip
  workers: 1
  time_limit: 120
  method: benders,mip
