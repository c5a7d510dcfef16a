# dispatch: the paper's study of variety in sizes and due days; generate with 'variety=[G1,G2,G3,G4,G5,G6]'
params:
  solver: scip
  workers: 1
  time_limit: 60
  method: auto,greedy,alns
