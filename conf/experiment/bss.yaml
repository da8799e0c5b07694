# Sparsify a graph of any size: keep a few edges, and its spectrum.
# With input=GRAPH, the answer is sparsifier.csv. The method is Batson, Spielman and Srivastava's.
defaults:
  - /reader@read: graph
  - _self_

d: null           # edges to keep for each vertex, or rows for each dimension; by default 4
epsilon: null     # or keep enough to be within factors (1 - epsilon)^2 and (1 + epsilon)^2
budget: null      # or keep this many
method: auto      # bss up to 4,000 vertices and sketched above; or name one of those
schedule: phased  # or one_step or simple, which record every step
refine: false     # afterwards, optimise the weights and exchange terms
equal_weights: false   # give every kept term the same weight
vectors: false    # read the input as a table whose rows are vectors
max_work: 600     # refuse a run above this many rough seconds
max_memory: 4294967296   # bytes for the proof, such as 20e9; past it, kappa is only estimated

# Without an input:
families: [barbell, complete, bipartite, power_law, kernel, clusters, real, complex]
size: 200                      # vertices; vectors get a fifth as many dimensions
curve: [1.5, 2, 3, 6, 9, 16]   # further values of d, for the plot of kappa against d
traced_size: 24                # vertices of the graph whose steps are recorded, or 0 for none
