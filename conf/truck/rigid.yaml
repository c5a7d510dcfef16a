# @package _global_
# a two-axle rigid truck of 18 t: 9 columns, 9,500 kg; its front axle is under the cab. Sources: docs/order_sheets.md
truck:
  length: 7300
  width: 2480
  max_weight: 9500
  empty_weight: 8500
  front_axle: {position: -700, max_load: 2800}
  rear_axle: {position: 4800, max_load: 7700}
pallet: {length: 1200, width: 800}
