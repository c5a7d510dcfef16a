# @package _global_
# CP-SAT alone
defaults:
  - /checkers/timed_loading/cp_sat@_global_
