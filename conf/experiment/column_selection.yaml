# Choose a few columns of a table that predict the rest.
# With input=TABLE, the answer is columns.csv.
defaults:
  - /reader@read: table
  - _self_

k: 5            # the rank of the approximation that is built from the columns
r: 10           # the most columns to take, at least k
norm: spectral  # of the error; or frobenius, for least squares
method: auto    # how singular vectors are found: svd, top_k or randomized; auto goes by size
refine: true    # then add columns up to r, and swap columns while the error falls
epsilon: 0.5    # randomized vectors' mean error is within sqrt(2) + epsilon times the least
curve: null     # values of r for the plot of errors, or [] for none; by default five, if cheap
max_work: 600   # refuse a selection, a check or a plot above this many rough seconds

# With an input, at most one of:
tolerance: null # in place of k and r: the fewest columns for this error, as a share of the norm
cur: false      # choose r rows too, for a CUR decomposition: columns times a core times rows

# Without an input:
families: [decaying, complex, tall, spectra, repeated, sparse]
rows: 30
columns: 150
trials: 40      # of the randomized method, for its mean error
