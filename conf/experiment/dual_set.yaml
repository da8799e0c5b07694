# Weight a few vectors so that one sum stays large and another small.
# With input=TABLE, its rows' sum stays large and each weight small; the answer is weights.csv.
defaults:
  - /reader@read: table
  - _self_

r: null           # vectors to keep; by default the rank times 2, 4, 8 and 16, or 4 for an input
max_work: 600     # refuse a run above this many rough seconds

# Without an input:
lower_dimension: 8   # of the vectors whose sum must stay large
upper_dimension: 40  # of those whose sum must stay small
count: 1000          # vectors of each kind
