"""Proving a bound on the eigenvalues of a matrix of small dyadic numbers, by Cholesky's method."""

import math

import numpy as np
from scipy.linalg.lapack import dpotrf

# Every entry is a multiple of this and below 2^12, so forming the matrices rounds nothing.
_GRID = 2.0**-32


def ramanujan_radius(degree: int) -> float:
    """2 sqrt(d - 1), rounded down to the grid."""
    return math.isqrt(4 * (degree - 1) * round(1 / _GRID) ** 2) * _GRID


def proves_ramanujan(adjacency: np.ndarray, degree: int, *, bipartite: bool) -> bool:
    """For a regular graph, which if `bipartite` has a symmetric spectrum."""
    radius = ramanujan_radius(degree)
    # Taking a constant from every entry lowers the eigenvalue d, and leaves the others alone.
    constant = math.ceil(degree / len(adjacency) / _GRID) * _GRID
    if not proves_below(adjacency - constant, radius):
        return False
    return bipartite or proves_below(-adjacency.astype(float), radius)


def proves_below(matrix: np.ndarray, bound: float) -> bool:
    """True only if all eigenvalues of the symmetric matrix are below `bound`. It is overwritten.

    If Cholesky's method runs to its end on M, the computed factor has R^T R = M + E with
    |E| <= gamma |R^T| |R|, where gamma is about n + 1 unit roundoffs. The norm of E is then about
    gamma tr M at most. So success on M less four times that proves M positive definite.
    """
    size = len(matrix)
    np.negative(matrix, out=matrix)
    trace = size * (bound + abs(matrix.diagonal()).max())
    shift = math.ceil(2 * (size + 2) * np.finfo(float).eps * trace / _GRID) * _GRID
    matrix[np.diag_indices(size)] += bound - shift
    _, failed = dpotrf(matrix.T, overwrite_a=1, clean=0)
    return not failed
