# pallet routing: the default method on two trucks
params:
  solver: scip
  workers: 1
  time_limit: 60
  method: auto
  truck: standard,ortec
