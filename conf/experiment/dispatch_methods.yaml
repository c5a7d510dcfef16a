# dispatch: the default method and the paper's three
params:
  solver: scip
  workers: 1
  time_limit: 60
  method: auto,mip,greedy,alns
