# dispatch: the paper's two heuristics, with its parameters and stopping rule
params:
  solver: scip
  workers: 1
  time_limit: 60
  method: greedy,alns
