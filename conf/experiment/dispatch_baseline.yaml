# dispatch: the default method on one core against one CP-SAT model on two
params:
  solver: scip
  time_limit: 60
variants:
  - {method: auto, workers: 1}
  - {method: cp_sat, workers: 2}
