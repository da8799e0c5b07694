defaults:
  - _self_
  - experiment: kadison_singer

input: null      # a file of your own; without one, instances are generated
output: null     # the run's folder; by default results/<experiment>/<time>/
seed: 0          # fixes every generated instance
precision: 50    # decimal digits for roots and the barrier walk
