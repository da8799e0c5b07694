# Find how many random samples estimate a covariance matrix.
# With input=TABLE, the samples are drawn from its rows.
defaults:
  - /reader@read: table
  - _self_

epsilon: 0.5      # the relative error that is allowed, in every direction
samples: 8000     # in each path: a sequence of samples, with barriers around the sum's spectrum
paths: 2          # for each distribution
potential: 0.005  # the bound on both barriers' potentials; a smaller one starts them further out
t: 0.05           # the lower barrier moves by about 1 a sample, less a slack that grows with t
beta: 0.05        # the upper one moves by about 1 + 4 beta at most

# With an input:
failure: 0.05     # the allowed chance of an error above epsilon
centre: true      # subtract the mean row; otherwise it is the second moment that is estimated

# Without one:
distributions: [gaussian, rademacher, sphere, cube, heavy_tailed, coordinates,
                psd_full_rank, psd_low_rank]
dimension: 10             # of the samples in the paths
dimensions: [16, 64, 256] # for the plots of error against samples; an eighth for matrices
