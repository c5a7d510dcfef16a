# split routing: the default method
params:
  solver: scip
  workers: 1
  time_limit: 60
  method: auto
