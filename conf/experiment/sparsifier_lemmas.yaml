# Check the lemmas behind the sparsifiers.
dimensions: [2, 4, 6]  # of the matrices, from 2 to 12
size: 24               # vertices of the graph that is sketched, and points that are projected
trials: 400            # samples for each statistical check
