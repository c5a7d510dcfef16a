# @package _global_
# an assignment master, with a checker for each machine
method: auto
every_machine: true  # whether a cut goes to both machines
algorithm:
  _target_: workshop.solve
  _partial_: true
  every_machine: ${every_machine}
