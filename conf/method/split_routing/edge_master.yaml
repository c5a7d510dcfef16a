# @package _global_
# a master on edge counts, by branch and cut
defaults:
  - split_routing/auto
  - _self_

method: edge_master
algorithm:
  master: edges
