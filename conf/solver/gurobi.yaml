# @package _global_
# Gurobi; its free licence takes 2,000 variables and rows
solver: gurobi
