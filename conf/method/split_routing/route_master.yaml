# @package _global_
# a master on routes, by branch-cut-and-price; needs rules.split_delivery=false
defaults:
  - split_routing/auto
  - _self_

method: route_master
algorithm:
  master: routes
