# What input=GRAPH adds to that.
defaults:
  - table
  - _self_

format: null     # edges, edge_index, metis or matrix, for a file that is taken for another
ends: []         # the two columns that are an edge's ends: names, or indices from 0
weight: null     # the column or attribute that has the weights, or none
two_sided: null  # true or false: whether the two ends are different kinds of vertex
