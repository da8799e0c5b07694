# Kundu-Drineas sampling of a matrix's entries; with input=TABLE, a sparse estimate of that matrix.
defaults:
  - /reader@read: table
  - _self_

shares: [0.2, 0.4, 0.8]  # samples for each nonzero entry; the answer is for the first
trials: 40                     # at each of them
size: 300                      # of the generated matrices
