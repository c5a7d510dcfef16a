# @package _global_
# a 13.6 m semi-trailer of 40 t: 17 columns, 26,000 kg; its front axle is the kingpin. Sources: docs/order_sheets.md
truck:
  length: 13600
  width: 2480
  max_weight: 26000
  empty_weight: 6500
  front_axle: {position: 1600, max_load: 9000}
  rear_axle: {position: 9300, max_load: 19000}
pallet: {length: 1200, width: 800}
