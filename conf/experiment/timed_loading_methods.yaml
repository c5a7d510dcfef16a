# timed loading: the default method, the heuristic and the complete model
params:
  solver: scip
  workers: 1
  time_limit: 60
  rules.oversize: skip
variants:
  - method: auto,ddh,mip
