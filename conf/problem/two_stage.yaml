# @package _global_
# @suffixes .sto,.stoch
# a two-stage stochastic programme; reads SMPS, given by its .sto file
defaults:
  - _self_
  - /method: two_stage/auto

problem: two_stage
definition:
  _target_: decomp.problems.two_stage.definition

core: null  # the core file; null for the .cor file of the same name
stages: null  # the time file; null for the .tim file of the same name

generator:
  servers: 5  # sites of stochastic server location
  clients: 25  # each turns up with a probability of one half
  scenarios: 50  # all equally likely
  count: 1  # instances, of three files each
