# @package _global_
# Gurobi under a full licence, else SCIP
solver: auto
