# hub exchange: the default method, with and without collaboration
params:
  solver: scip
  workers: 1
  time_limit: 60
  rules.collaborate: true,false
