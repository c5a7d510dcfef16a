# @package _global_
# deals layers evenly to ever more trucks, until each truck's share can be placed
method: greedy
algorithm:
  _target_: master.layer_loading.greedy.solve
  _partial_: true
