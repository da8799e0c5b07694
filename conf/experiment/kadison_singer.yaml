# Run the Kadison-Singer proof, which splits vectors evenly in two.
# With input=TABLE, the vectors are its rows, and the answer is partition.csv.
defaults:
  - /reader@read: table
  - _self_

# Without an input. A split_ family is fixed vectors to split; the others are random vectors.
families: [rank_one, rank_two, rank_three, complex, graph, laguerre,
           split_real, split_complex, split_graph]
dimension: 5                       # of the random vectors
counts: [5, 10, 20, 40, 80, 160]   # their numbers; more vectors get a tighter bound
split_dimension: 3                 # of the vectors that are split
split_counts: [10, 40, 80, 160]    # their numbers
laguerre_dimensions: [25, 200]     # larger dimensions for the family laguerre

# With or without one:
max_work: 60   # skip, and name, a step above this many rough seconds
