# Partitions with matching second moments, proved; with input=TABLE or GRAPH, of its rows or edges.
defaults:
  - /reader@read: graph
  - _self_

parts: 2
method: auto        # interlacing, the exact descent; potential, a search; or auto, by cost
equal_sizes: false  # keep the parts' sizes within one of each other, which needs the search
max_work: 30        # rough seconds: auto searches, and comparisons are skipped, above this

# With an input:
graph: null         # true or false: whether it is a graph; null works it out, or asks
match_means: false  # add a column of ones to a table, so that the parts' means match too

# Without one, where each study has its own parts, method and sizes:
studies: [curve, optimum, descent, search, ks2, graphs]
dimension: 3                     # for the curve of excess against delta
counts: [12, 25, 50, 100, 200]   # and its numbers of vectors
search_dimension: 50
search_count: 2000
size: 80                         # vertices of the graphs
