params:
  time_limit: 30
variants:
  - method: auto
  - method: other
    effort: 2,3
