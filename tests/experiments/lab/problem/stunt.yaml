# @package _global_
# a problem of a user's own, whose instances say how the solve is to go
defaults:
  - _self_
  - /method: stunt/auto

problem: stunt
definition:
  _target_: stunts.definition
rules:
  fee: 0
prices: null
