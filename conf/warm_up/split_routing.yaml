# What `decomp warmup` runs for this problem.
_target_: master.routing.annealing.warm_up
