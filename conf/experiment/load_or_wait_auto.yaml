# load or wait: the dynamic programme under the default rules
params:
  problem: load_or_wait
  solver: scip
  workers: 1
  time_limit: 60
  rules.oversize: skip
