# @package _global_
# 16 columns of 800 mm, 20,411 kg, axles at 1,000 and 12,000 mm
truck:
  length: 12800
  width: 2450
  max_weight: 20411
  empty_weight: 3500
  front_axle: {position: 1000, max_load: 10432}
  rear_axle: {position: 12000, max_load: 9979}
pallet: {length: 1200, width: 800}
