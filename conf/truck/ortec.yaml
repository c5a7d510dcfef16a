# @package _global_
# as in the ORTEC data: 16 columns of 965 mm, axles at 914 and 11,176 mm
truck:
  length: 16015
  width: 2572
  max_weight: 20411
  empty_weight: 3500
  front_axle: {position: 914, max_load: 10432}
  rear_axle: {position: 11176, max_load: 9979}
pallet: {length: 1219, width: 965}
