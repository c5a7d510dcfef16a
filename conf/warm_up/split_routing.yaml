# What `decomp warmup` runs for this problem.
_target_: master.routing.branch_and_price.warm_up
