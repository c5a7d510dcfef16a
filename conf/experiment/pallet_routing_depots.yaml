# pallet routing with windows and a fleet: the default method, without splits
params:
  solver: scip
  workers: 1
  time_limit: 60
  method: auto
  rules.split_delivery: false
