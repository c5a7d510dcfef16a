# late deliveries: the default method, the complete model and the greedy heuristic
params:
  solver: scip
  workers: 1
  time_limit: 60
  gap: 1.0e-4
  method: auto,mip,greedy
