"""Enclosing the largest eigenvalue of a pair of large Laplacians, by a sparse Cholesky factor.

`basis` and `pencil` write the pair as well-scaled sparse matrices, `cholesky` factorises a
combination of them and bounds the rounding, and `proof` turns that into an enclosure.
"""
