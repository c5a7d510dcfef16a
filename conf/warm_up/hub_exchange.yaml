# What `decomp warmup` runs for this problem.
_target_: subproblems.route_pricing.fleet_pricer.warm_up
