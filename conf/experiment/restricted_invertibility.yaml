# Many columns that are well invertible, proved; with input=TABLE, columns of your own.
defaults:
  - /reader@read: table
  - _self_

epsilon: 0.5      # singular values stay above 1 - epsilon times the typical column's length
max_work: 600     # refuse a run above this many rough seconds

# With an input:
extend: true      # go on past the theorem's count while any column keeps the bound
normalise: false  # scale the columns to unit length first, as Bourgain and Tzafriri do

# Without one:
families: [gaussian, complex, clumped, tall, unit_columns, operator]
rows: 64
columns: 256
curve: [0.3, 0.7, 0.9]   # further values of epsilon, for the plot
