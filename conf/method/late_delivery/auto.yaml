# @package _global_
# a master that counts trucks by route and type, and leaves their decks to a bin-packing checker
method: auto
algorithm:
  _target_: master.late_delivery.auto.solve
  _partial_: true
  deck_cuts: {_target_: cuts.late_delivery.rounding.deck_cuts, _partial_: true}
