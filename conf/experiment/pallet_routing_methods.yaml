# pallet routing: the default method against the three published ones
params:
  solver: scip
  workers: 1
  time_limit: 60
  method: auto,relaxed,mip,lazy
