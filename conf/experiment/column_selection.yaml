# A few columns that reconstruct a matrix; with input=TABLE, columns of your own.
defaults:
  - /reader@read: table
  - _self_

k: 5            # the rank of the reconstruction
r: 10           # the most columns to take, above k
method: auto    # svd, top_k or randomized; auto is svd or top_k by size, or without an input all three
refine: true    # spend any unused budget, and swap columns
epsilon: 0.5    # the randomized method's expected error is within sqrt(2) + epsilon of the best
curve: null     # values of r for the plot, or [] for none; by default five, from k + 1 to 2 r
max_work: 600   # refuse a run above this many rough seconds

# Without an input:
families: [decaying, complex, tall, spectra, repeated, sparse]
rows: 30
columns: 150
trials: 40      # of the randomized method, for its mean error
