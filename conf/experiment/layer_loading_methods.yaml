# layer loading without rules: the default method, the complete model and the greedy one
params:
  solver: scip
  workers: 1
  time_limit: 60
  method: auto,mip,greedy
