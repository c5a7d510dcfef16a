# @package _global_
# routes for pallets on balanced trucks; reads JSON, order sheets (CSV, xlsx, xls, ods) and files of Pollaris et al.
defaults:
  - _self_
  - /truck: from_file
  - /method: pallet_routing/auto

problem: pallet_routing
definition:
  _target_: decomp.problems.pallet_routing.definition

rules:
  split_delivery: true  # whether several trucks may serve one customer
  axles: departure  # or every_leg, to check the axles after each stop too
  loading: compact  # or dense: from the front wall without a gap, with only the payload and the axles limited
  rearward_tolerance: null  # mm that the centre of gravity may be behind the floor's centre; null: the rear axle
  lateral_tolerance: null  # mm that it may be off the centre line; null: an eighth of the width
distances: null  # a table of distances: a matrix with names in its first row and column, or rows of from, to, distance
speed: null  # for time windows: units of distance an hour, such as km/h; null: as the file says
durations: null  # in place of a speed: a table of minutes, laid out as for distances
fleet: null  # in place of the truck: a JSON or YAML list of truck types, or a table with a row for each
depot: null  # an order sheet's depot; null: the row called depot, or else the one without an order
weight: null  # per_pallet or total: what a sheet's weights are; null: total if the header says so
sheet: null  # the worksheet to read; null: the one that fits
hidden_rows: false  # whether the rows that a workbook hides count too
columns:  # the header of a column, where the usual ones do not fit: columns.weight=HEADER
  customer: null
  customer_id: null
  x: null
  y: null
  longitude: null
  latitude: null
  weight: null
  pallets: null
  pallet_id: null
  unit: null
  weight_unit: null
  earliest: null
  latest: null
  window: null
  service: null

places: null  # generate: a TSPLIB or VRPLIB file to draw customers from; null for random places
generator:
  sets: [A, B, C, D]  # loads of about 1.5, 2, 3 and 4 trucks
  classes: [P1, P2, P3, P4]  # heavy, medium, light and mixed pallets
  customers: [5, 10, 15]  # how many
  demands: [uniform, variable]  # pallets per customer
  count: 5  # instances of each combination
  pallets: null  # a total of your own, in place of the sets
  windows: false  # whether customers get time windows and service times
  mixed_fleet: false  # whether a few rigid trucks join the trailers, each type with its costs
