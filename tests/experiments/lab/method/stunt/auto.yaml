# @package _global_
method: auto
effort: 1
algorithm:
  _target_: stunts.solve
  _partial_: true
  checkers:
    - solver: ${solver}
