"""The columns that QR with column pivoting takes first."""

import math
from collections.abc import Iterable

import numpy as np
import scipy.linalg
import scipy.sparse

from algorithms.columns.matrices import (
    Matrix,
    as_array,
    inner,
    outside_of,
    pass_seconds,
    squared_lengths,
)
from algorithms.columns.work import PRODUCT_SECONDS, Work

_LAPACK_PRODUCTS = 1e10
_BLOCK_ENTRIES = 4_000_000


def pivoted_columns(matrix: Matrix, count: int, work: Work) -> np.ndarray:
    """The first pivots. LAPACK finds them where that is cheap, so that ties break as there."""
    products = math.prod(matrix.shape) * min(matrix.shape)
    if not scipy.sparse.issparse(matrix) and products <= _LAPACK_PRODUCTS:
        work.spend("pivoted QR", PRODUCT_SECONDS * products)
        pivots = scipy.linalg.qr(matrix, mode="r", pivoting=True, check_finite=False)[1]
        return np.asarray(pivots[:count], dtype=int)
    return first_pivots(matrix, count, work)


def first_pivots(matrix: Matrix, count: int, work: Work, start: Iterable[int] = ()) -> np.ndarray:
    """One product with the matrix for each pivot after the independent columns `start`.

    It stops early at the rank.
    """
    count, forced = min(count, *matrix.shape), list(start)
    work.spend("pivoting", count * pass_seconds(matrix, 4 * count), 32 * count * matrix.shape[0])
    lengths = squared_lengths(matrix)
    remaining, last_measured, chosen = lengths.copy(), lengths.copy(), list[int]()
    basis = np.zeros((matrix.shape[0], 0), dtype=matrix.dtype)

    def residuals(columns: np.ndarray) -> np.ndarray:
        return outside_of(basis, as_array(matrix[:, columns]))

    while len(chosen) < count:
        # Subtracting from a squared length loses its digits, so such ones are measured afresh.
        stale = np.flatnonzero(
            (remaining < 1e-8 * last_measured) & (1e-14 * last_measured > 1e-6 * remaining.max())
        )
        work.step("pivoting", PRODUCT_SECONDS * len(stale) * (basis.size + 20 * len(basis)))
        for block in np.array_split(stale, 1 + len(stale) * len(basis) // _BLOCK_ENTRIES):
            remaining[block] = last_measured[block] = squared_lengths(residuals(block))
        is_forced = len(chosen) < len(forced)
        pivot = int(forced[len(chosen)] if is_forced else remaining.argmax())
        if not is_forced and remaining[pivot] <= 1e-30 * lengths.max():
            break
        direction = residuals(np.array([pivot]))
        basis = np.hstack([basis, direction / (np.linalg.norm(direction) or 1)])
        remaining -= abs(inner(basis[:, -1], matrix)) ** 2
        chosen.append(pivot)
        remaining[chosen] = last_measured[chosen] = 0
    return np.array(chosen, dtype=int)
