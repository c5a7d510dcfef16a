# layer loading: the default method under each rule
params:
  solver: scip
  workers: 1
  time_limit: 60
variants:
  - rules.compact: false,true
  - rules.heights: adjacent,uniform,minimum,one_short
  - rules.middle: true
  - rules.days: ordered,rolling
  - rules.stack_limits: true
