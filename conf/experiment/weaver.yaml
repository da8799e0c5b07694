# Split a table's rows or a graph's edges into parts with like spectra.
# With input=TABLE or input=GRAPH, the answer is partition.csv.
defaults:
  - /reader@read: graph
  - _self_

parts: 2
method: auto        # interlacing, the proof's descent; potential, a search; auto, the better
equal_sizes: false  # keep the parts' sizes within one of each other, which needs the search
max_work: 30        # in rough seconds; above it auto only searches, and comparisons are skipped

# With an input:
graph: null         # true or false: whether it is a graph; null works it out, or asks
match_means: false  # add a column of ones to a table, so that the parts' means match too

# Without one; each study fixes its own parts and method:
studies: [curve, optimum, descent, search, ks2, graphs]
dimension: 3                     # of the vectors in the study curve
counts: [12, 25, 50, 100, 200]   # their numbers
search_dimension: 50             # of the vectors in the study search
search_count: 2000               # their number
size: 80                         # vertices of the graphs
