# @package _global_
# the same without CP-SAT
defaults:
  - /checkers/timed_loading/heuristics@_global_
