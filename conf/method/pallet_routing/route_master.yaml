# @package _global_
# a master on routes, by branch-cut-and-price
defaults:
  - pallet_routing/auto
  - _self_

method: route_master
algorithm:
  master: routes
