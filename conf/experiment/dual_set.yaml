# One set of weights that bounds two families of vectors; with input=TABLE, its rows and the weights.
defaults:
  - /reader@read: table
  - _self_

r: null           # terms to keep; by default 2, 4, 8 and 16 times the lower rank, or 4 for an input
max_work: 600     # refuse a run above this many rough seconds

# Without an input:
lower_dimension: 8
upper_dimension: 40
count: 1000
