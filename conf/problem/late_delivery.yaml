# @package _global_
# load trucks on fixed routes with the most urgent units, then use the fewest; reads Mosel files and workbooks
defaults:
  - _self_
  - /method: late_delivery/auto

problem: late_delivery
definition:
  _target_: decomp.problems.late_delivery.definition

rules:
  lateness_base: 2  # a unit weighs this to the power of its travel days less its days until due
  min_fill: 0.75  # the share of its capacity that a truck must carry to leave
hidden_rows: false  # whether a workbook's hidden trucks and demands count too
columns:  # the header of a column, where the usual ones do not fit: columns.stock=HEADER
  truck: null
  lower_deck: null
  upper_deck: null
  third_deck: null
  sku: null
  stock: null
  price: null
  size: null
  customer: null
  credit: null
  dealer: null
  route: null
  travel_days: null
  units: null
  days_until_due: null

generator:
  skus: [100]  # one number or several; each combination is drawn
  routes: [10]  # each has 20 to 30 dealers
  trucks: [5, 10, 15, 20, 25]  # small, medium and large ones, equally likely
  customers: [5, 10, 15]  # the owners of the dealers, each with a credit line
  count: 1  # instances of each combination, with seeds from seed on
