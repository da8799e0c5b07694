defaults:
  - _self_
  - experiment: kadison_singer

input: null      # a file of your own; without one, instances are generated
output: null     # the run's folder; by default results/<experiment>/<time>/
seed: 0          # fixes every generated instance
precision: 50    # decimal digits for roots and the barrier walk
baseline: null   # a stored run to compare with; whatever is worse exits 1
tolerance: null  # one relative tolerance for that comparison, in place of each claim's own
recheck: null    # a stored run to verify again, in place of running anything
threads: null    # for BLAS; by default 1, or all for a single run on an input above 1 MiB
