# Estimate a matrix by a sparse one, from random draws of its entries.
# With input=TABLE, the answer is entries.csv.
defaults:
  - /reader@read: table
  - _self_

shares: [0.2, 0.4, 0.8]  # draws over nonzero entries; the answer uses the first share
trials: 40               # estimates at each share, for the mean error
size: 300                # of the generated matrices
