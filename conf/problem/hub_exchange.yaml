# @package _global_
# suppliers exchange goods through a hub, and each consumer gets one visit; reads JSON
defaults:
  - _self_
  - /method: hub_exchange/auto

problem: hub_exchange
definition:
  _target_: decomp.problems.hub_exchange.definition

rules:
  collaborate: true  # false for the baseline, in which each supplier delivers from its own stock

places: null  # generate: a VRPLIB or TSPLIB file, a folder or a pattern; null for random places
generator:
  scenarios: [base]  # or double_capacity, single_product
  nodes: null  # suppliers and consumers together; null for half of a file's places, or 16 random ones
  count: 1  # instances of each network
