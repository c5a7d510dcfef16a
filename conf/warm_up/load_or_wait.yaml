# What `decomp warmup` runs for this problem.
_target_: subproblems.box_packing.heuristics.warm_up
