# @package _global_
# send rectangular orders along one line, each flat on a vehicle's floor, at the least cost of trips and earliness
defaults:
  - _self_
  - /method: dispatch/auto

problem: dispatch
definition:
  _target_: decomp.problems.dispatch.definition
rules:
  day_penalty: null  # for each further day of any group; null for the file's
  trip_penalty: null  # for each further trip of any group on one of its days; null for the file's

generator:
  count: 5  # instances per size, variety and travel time, with seeds from seed on
  orders: [15, 18, 20, 25, 30, 40, 50, 60]  # one size or several
  variety: G1  # or several of G1 to G6: G4, G2, G3 have ever less variety in size, and G6, G5 in due days
  travel_days: [1, 2]  # either or both
  incompatible_orders: 0.2  # pairs per order
  incompatible_vehicles: 0.1  # the share of the orders that may not use one of the vehicles
