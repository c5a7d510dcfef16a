# @package _global_
# SCIP, which is free
solver: scip
