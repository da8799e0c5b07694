# Anderson paving, by projections and by search; with input=TABLE, of your own Hermitian matrix.
defaults:
  - /reader@read: table
  - _self_

parts: 4                   # for the answer
method: search             # for the answer; or projections, the reduction to Weaver's problem
curve: [2, 4, 16, 64, 144] # further numbers of parts, by both methods, for the plot
max_work: 600              # refuse a run above this many rough seconds

# With an input:
drop_diagonal: false       # set the diagonal to zero, as for a correlation matrix

# Without one:
families: [gaussian, complex, conference, graph]
size: 200
projection_ranks: [2, 8]   # of projections with a small diagonal, which are paved in two; or []
