# The lemmas behind the sparsifiers: rank-one updates, barrier steps, sampling tails and sketches.
dimensions: [2, 4, 6]  # of the matrices
size: 24               # vertices of the graph that is sketched, and points that are projected
trials: 400            # samples for each statistical check
