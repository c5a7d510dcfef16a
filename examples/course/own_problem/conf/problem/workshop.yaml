# @package _global_
# jobs with due dates on two machines; reads JSON
defaults:
  - _self_
  - /method: workshop/auto

problem: workshop
definition:
  _target_: workshop.definition

rules:
  grace: 0  # by how much a job may be late
