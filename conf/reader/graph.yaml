# What input=GRAPH adds to that.
defaults:
  - table
  - _self_

format: null     # edges, metis or matrix, for a text file that is taken for another
weight: null     # the column or attribute that has the weights, or none
