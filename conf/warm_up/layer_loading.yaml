# What `decomp warmup` runs for this problem.
_target_: subproblems.layer_stacking.annealing.warm_up
