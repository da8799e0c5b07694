# Sparsify a graph by random sampling: faster than bss, with more edges.
# With input=GRAPH, of any size, the answer is sparsifier.csv.
defaults:
  - /reader@read: graph
  - _self_

d: null         # the most edges to keep for each vertex; by default 10
epsilon: null   # or draw the theorem's 8 n log n / epsilon^2 edges
budget: null    # or keep at most this many edges
max_work: 600   # refuse a run above this many rough seconds
max_memory: 4294967296   # bytes for the proof, such as 20e9; past it, kappa is only estimated

# Without an input:
size: 1000      # vertices of the geometric graph on which the samplers are compared
trials: 180     # samples for each statistical check, and half as many sketches
