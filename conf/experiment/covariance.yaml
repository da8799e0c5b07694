# The randomized barrier method, and N = O(n) samples; with input=TABLE, how many of its rows you need.
defaults:
  - /reader@read: table
  - _self_

epsilon: 0.5      # the relative error in norm that counts as an estimate
samples: 8000     # along each path of the barriers
paths: 2
potential: 0.005  # the bound on both potentials
t: 0.05           # the slack in the lower barrier's shifts
beta: 0.05        # the slack in the upper one's

# With an input:
failure: 0.05     # the chance of a larger error that is allowed
centre: true      # subtract the mean row; otherwise it is the second moment that is estimated

# Without one:
distributions: [gaussian, rademacher, sphere, cube, heavy_tailed, coordinates,
                psd_full_rank, psd_low_rank]
dimension: 10             # along the paths
dimensions: [16, 64, 256] # for the fits of error against N/n; an eighth of these for matrices
