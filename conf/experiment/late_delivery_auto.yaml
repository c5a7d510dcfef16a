# late deliveries: the default method
params:
  solver: scip
  workers: 1
  time_limit: 60
  gap: 1.0e-4
  method: auto
