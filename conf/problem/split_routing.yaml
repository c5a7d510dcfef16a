# @package _global_
# routes for divisible demand, without loading rules; reads VRPLIB, Solomon and DIMACS files, and JSON
defaults:
  - _self_
  - /method: split_routing/auto

problem: split_routing
definition:
  _target_: decomp.problems.split_routing.definition

rules:
  split_delivery: true  # false by default for a Solomon file, and a VRPLIB file whose TYPE is not SDVRP or SDVRPTW
rounding: null  # of distances from coordinates: nearest, none, dimacs, up or down; null: as the file says, or else nearest (Solomon: dimacs)
vehicles: null  # the most routes, or unlimited; null: as the file says
