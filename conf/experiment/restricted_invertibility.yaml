# Choose many columns of a table that are far from dependent.
# With input=TABLE, the answer is columns.csv.
defaults:
  - /reader@read: table
  - _self_

epsilon: 0.5      # singular values stay above 1 - epsilon times the typical column's length
max_work: 600     # refuse a run above this many rough seconds

# With an input:
extend: true      # take more columns than the theorem promises, while that bound holds
normalise: false  # scale the columns to unit length first, as Bourgain and Tzafriri do

# Without one:
families: [gaussian, complex, clumped, tall, unit_columns, operator]
rows: 64
columns: 256
curve: [0.3, 0.7, 0.9]   # further values of epsilon, for the plot
