# @package _global_
# routes for divisible demand, without loading rules; reads VRPLIB and DIMACS files, and JSON
defaults:
  - _self_
  - /method: split_routing/auto

problem: split_routing
definition:
  _target_: decomp.problems.split_routing.definition

rules:
  split_delivery: true  # false by default for a VRPLIB file whose TYPE is not SDVRP
rounding: null  # of distances from coordinates: nearest, none, dimacs, up or down; null: as the file says, or else nearest
