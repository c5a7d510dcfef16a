# cross-docking: the default method, the complete model, and Benders with each cut
params:
  solver: scip
  workers: 1
  time_limit: 60
variants:
  - method: auto,mip
  - method: benders
    cuts: no_good,discount_greedy,discount_exact
