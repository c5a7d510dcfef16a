# @package _global_
# send each shipment to one dock, and its boxes on by truck, at the least distance and lateness
defaults:
  - _self_
  - /method: cross_dock/auto

problem: cross_dock
definition:
  _target_: decomp.problems.cross_dock.definition
rules: {}

places: null  # generate: a VRPLIB or TSPLIB file, a folder of them, or a pattern such as 'A-*.vrp'
generator:
  count: 1  # instances per network and kind of deadline, with seeds from seed on
  deadlines: [narrow, wide]  # either or both
  nodes: 40  # random places, where no file gives them
  boxes_per_place: 20  # at most, on average over the suppliers or the consumers, whichever are more
  largest_box: 5  # volumes are whole, from 1 to this
  capacity: 20  # of a truck
  trucks: null  # at each dock; null for no limit
