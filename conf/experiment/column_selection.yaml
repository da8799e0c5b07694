# A few columns that reconstruct a matrix; with input=TABLE, columns of your own.
defaults:
  - /reader@read: table
  - _self_

k: 5            # the rank of the reconstruction
r: 10           # the most columns to take, at least k
norm: spectral  # or frobenius, for least squares
method: auto    # svd, top_k or randomized; auto is svd or top_k by size, or without an input all three
refine: true    # spend any unused budget, and swap columns
epsilon: 0.5    # the randomized method's expected error is within sqrt(2) + epsilon of the best
curve: null     # values of r for the plot, or [] for none; by default five, for an input only if cheap
max_work: 600   # refuse a selection, a check or a plot above this many rough seconds

# With an input, one of:
tolerance: null # in place of k and r: the fewest columns for this error, as a share of the norm
cur: false      # choose r rows as well, and a core of rank k that joins them

# Without an input:
families: [decaying, complex, tall, spectra, repeated, sparse]
rows: 30
columns: 150
trials: 40      # of the randomized method, for its mean error
