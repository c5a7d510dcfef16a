# load or wait: reliability against the cost of empty space
params:
  problem: load_or_wait
  workers: 1
  time_limit: 60
  rules.oversize: skip
  rules.reliability: 0.6,0.7,0.8,0.9
  rules.empty_cost: 1,2,4
