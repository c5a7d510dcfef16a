# @package _global_
# layers on pallets, and pallets in the fewest trucks; reads ORTEC files and JSON
defaults:
  - _self_
  - /method: layer_loading/auto

problem: layer_loading
definition:
  _target_: decomp.problems.layer_loading.definition

rules:
  compact: false  # whether rows must be unbroken, with at most one single pallet
  heights: any  # or adjacent, uniform, minimum, one_short; each implies compact
  middle: false  # whether a pallet may stand on the centre line; with compact, a single one must
  days: any  # or ordered, rolling
  stack_limits: false  # whether a pallet keeps each layer's limit per pile
  min_height: null  # mm of layers on a pallet, under minimum and one_short; null: half the truck's height
  max_step: null  # mm between neighbours, under adjacent; null: half the truck's height
  empty_weight: null  # kg of the empty truck; null: the file's, or 3,500
  rearward_tolerance: null  # mm that the centre of gravity may be behind the floor's centre; null: the rear axle
  lateral_tolerance: null  # mm that it may be off the centre line; null: an eighth of the width

generator:
  goods: [heavy, light, mixed]  # whether weight or height fills a truck, or both
  products: [5, 20]  # how many
  truckloads: 5.8  # the order's size, by weight or height alone
  days: 3  # delivery days
  count: 2  # instances of each combination
