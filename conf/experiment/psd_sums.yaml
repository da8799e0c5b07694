# Sums of semidefinite matrices, graphs with costs and colours, and hypergraphs, sparsified.
defaults:
  - /reader@read: table
  - _self_

epsilon: 0.5      # approximate within 1 - epsilon and 1 + epsilon
max_work: 600     # refuse a run above this many rough seconds

# Without an input, which would be a stack of matrices:
dimension: 12     # of the matrices
count: 1000       # matrices, and half as many as the hyperedges
size: 80          # vertices of the graphs and the hypergraph
