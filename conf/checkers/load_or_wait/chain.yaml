# @package _global_
# bounds, George and Robinson's walls, a search over blocks, then CP-SAT
defaults:
  - /checkers/timed_loading/chain@_global_
