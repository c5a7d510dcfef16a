# split routing with windows: the default method on Solomon's files, which are unsplit
params:
  solver: scip
  workers: 1
  time_limit: 60
  method: auto
  rounding: dimacs
