# The Kadison-Singer proof, run and checked; with input=TABLE, a proved split of its rows.
defaults:
  - /reader@read: table
  - _self_

# Random vectors come first, then two-part splits of frames.
families: [rank_one, rank_two, rank_three, complex, graph, laguerre,
           split_real, split_complex, split_graph]
dimension: 5                       # n for the random vectors
counts: [5, 10, 20, 40, 80, 160]   # their number m; eps is near n/m
split_dimension: 3                 # n for the frames that are split
split_counts: [10, 40, 80, 160]    # their number m; delta is near n/m
laguerre_dimensions: [25, 200]     # larger n for that family, in closed form
max_work: 60                       # skip, and name, a step above this many rough seconds
