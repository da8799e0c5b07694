# Sparsify hypergraphs, graphs with costs, and sums of matrices.
# With input=FILE, an array of semidefinite matrices, the answer is weights.csv.
defaults:
  - /reader@read: table
  - _self_

epsilon: 0.5      # approximate within 1 - epsilon and 1 + epsilon
max_work: 600     # refuse a run above this many rough seconds

# Without an input:
dimension: 12     # of the matrices
count: 1000       # matrices; the hypergraph gets twice as many hyperedges
size: 80          # vertices of the graphs and the hypergraph
