# dispatch: the paper's study of the penalties for splitting a group
params:
  solver: scip
  workers: 1
  time_limit: 60
  method: auto
variants:
  - {rules.day_penalty: 0, rules.trip_penalty: 0}
  - {rules.day_penalty: 0.2, rules.trip_penalty: 0.1}
  - {rules.day_penalty: 0.9, rules.trip_penalty: 0.4}
  - {rules.day_penalty: 2, rules.trip_penalty: 1}
  - {rules.day_penalty: 4, rules.trip_penalty: 2}
  - {rules.day_penalty: 10, rules.trip_penalty: 5}
