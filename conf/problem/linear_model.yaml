# @package _global_
# @suffixes .mps,.lp
# your own mixed-integer linear model; reads MPS and LP
defaults:
  - _self_
  - /method: linear_model/auto

problem: linear_model
definition:
  _target_: decomp.problems.linear_model.definition

master: null  # the master's variables, as in 'open*,build_?'; null for the integer ones

generator:
  sites: 10  # of capacitated facility location
  customers: 30  # each wants every product
  products: 4  # each is a block
  capacity_ratio: 3  # the capacity of all sites over the demand
  count: 1  # instances
