"""Enclosing the largest eigenvalue of a pair of large Laplacians, by a sparse Cholesky factor.

`basis` writes the pair as well-scaled sparse matrices, `ordering` predicts the factor's cost,
`cholesky` computes it and bounds its rounding, and `proof` turns that into an enclosure.
"""
