# @package _global_
# one truck and unreliable shipments: when to leave, at the least expected cost of time and empty space
defaults:
  - _self_
  - /method: load_or_wait/auto

problem: load_or_wait
definition:
  _target_: decomp.problems.load_or_wait.definition
rules:
  reliability: 0.8  # a due shipment's chance to arrive in a period; or a list by shipment; or rows by shipment, of values by period
  empty_cost: 2  # of leaving empty, where waiting through all periods costs 1
  oversize: error  # or skip, to leave out the boxes that fit no container

simulator:
  _target_: master.load_or_wait.simulation.scenarios
  _partial_: true
simulation:
  runs: 5000  # for each reliability
  reliability: null  # one value or a list, each with a solve of its own; null for rules.reliability
  confidence: 0.95  # of the intervals

generator:
  count: 1  # instances of each kind, with seeds from seed on
  boxes: 100  # one number or a list
  sizes: [2, 3, 4, 5]  # different sizes of box: one number or a list
  periods: 10  # arrivals are uniform from 1 to this
  container: [30, 20, 25]  # its sizes
  sides: [0.15, 0.55]  # a box's sides are whole, and between these shares of the container's
