# Split a table's rows into groups that match in every column.
# With input=TABLE, the answer is table.csv: your table with a column `part`.
defaults:
  - /reader@read: table
  - _self_

parts: 2      # this many equal parts
sizes: null   # or their shares, such as [70,30], in place of parts

# With an input:
groups: null     # a column, by name or index: rows with the same value in it stay together
categories: []   # columns of numbers that are codes, to be counted and not averaged

# Without one:
count: 300   # rows of each generated table
