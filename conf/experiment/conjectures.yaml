# Measure what the papers leave open; this gives no verdicts.
# With input=GRAPH or input=TABLE, it runs the studies that suit that file.
defaults:
  - /reader@read: graph
  - _self_

studies: [ramanujan, weights, cover, split]   # with an input, those of them that suit it
graph: null     # true or false: whether the input is a graph; null works it out, or asks
max_work: 600   # skip any one construction that would take more than this many rough seconds

ramanujan:      # can weights beat a Ramanujan graph?
  degrees: [4, 8, 16]                  # average degrees: twice the edges for each vertex
  sizes: [12, 25, 50, 100, 200, 400]   # vertices; each degree gets those above degree + 1
  repeats: 1                           # searches at one weight, of which the best is kept

weights:        # how near are a sparsifier's weights to weight over leverage?
  d: [2, 4, 8]                         # keep ceil(d rank) terms; a graph's average degree is about 2 d
  cap: false                           # take leverages above 1 / d as 1 / d, as sampling does
  families: [complete, power_law, kernel, vectors]   # also barbell, bipartite and clusters
  size: 100                            # vertices; vectors get a third as many dimensions

cover:          # can well-invertible sets cover all the columns?
  epsilon: 0.5                         # each set's least singular value is at least 1 - epsilon
  rounds: 30                           # of moving columns between sets
  families: [gaussian, clumped, overlapping]
  dimensions: [8, 16, 32, 64]
  redundancy: 4                        # columns for each dimension
  repeats: 2                           # matrices of each family and dimension

split:          # how near is the search to the best split in two?
  small_dimension: 4
  small_counts: [12, 16, 20, 24, 28]   # vectors, up to 34, whose splits are all enumerated
  repeats: 7                           # instances of each of those counts
  large_dimension: 50
  large_counts: [250, 500, 1000, 2000] # vectors, for the first-moment estimate alone
