# hub exchange: the default method, the complete model and relax-and-fix
params:
  solver: scip
  workers: 1
  time_limit: 60
  method: auto,mip,relax_and_fix
