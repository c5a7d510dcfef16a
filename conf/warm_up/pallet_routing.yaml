# What `decomp warmup` runs for this problem.
_target_: master.pallet_routing.auto.warm_up
