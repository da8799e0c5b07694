# Split a Hermitian matrix into diagonal blocks of small norm.
# With input=TABLE, the table is the matrix, and the answer is partition.csv.
defaults:
  - /reader@read: table
  - _self_

parts: 4                   # the most blocks in the answer
method: search             # or projections, the proof's own route, which does worse
curve: [2, 4, 16, 64, 144] # further numbers of parts, by both methods, for the plot
max_work: 600              # refuse a run above this many rough seconds

# With an input:
drop_diagonal: false       # set the diagonal to zero, as for a correlation matrix

# Without one:
families: [gaussian, complex, conference, graph]
size: 200
projection_ranks: [2, 8]   # of projections that are split into two blocks; or []
