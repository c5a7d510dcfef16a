# routing without splits: one worker against two
params:
  solver: scip
  workers: 1,2
  time_limit: 60
  rules.split_delivery: false
