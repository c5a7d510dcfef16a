# timed loading: the two thresholds of ddh, with a fleet that never binds
params:
  method: ddh
  workers: 1
  rules.oversize: skip
  rules.fleet: 2000
  volume_threshold: 0.2,0.4,0.6,0.8,1.0,1.2
  fleet_threshold: 1.0,1.1,1.4,1.7
