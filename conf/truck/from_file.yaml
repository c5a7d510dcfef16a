# @package _global_
# a JSON file's own truck, and else the standard one; truck.max_weight=18000 changes one figure
truck:
  length: null
  width: null
  max_weight: null
  empty_weight: null
  front_axle: {position: null, max_load: null}
  rear_axle: {position: null, max_load: null}
pallet: {length: null, width: null}
