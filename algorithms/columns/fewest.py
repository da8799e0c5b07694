"""As few columns as can be found whose span leaves no more than a stated error."""

import math
from bisect import bisect_left
from numbers import Real

import numpy as np
import scipy.sparse

from algorithms.columns.errors import error_norm, errors_of
from algorithms.columns.matrices import Matrix, is_small, labels_of, named_matrix, squared_lengths
from algorithms.columns.pivoting import pivoted_columns
from algorithms.columns.selection import ColumnSelection, Selector, in_users_terms
from algorithms.columns.work import Work
from algorithms.targets import generator
from polynomials.exact.arrays import MatrixLike
from polynomials.limits import MAX_WORK, Progress

LEAST_TOLERANCE = 1e-8
# The search aims this far below the stated error, so that rounding cannot carry it above.
_MARGIN = 1e-6


def fewest_columns(
    matrix: MatrixLike,
    tolerance: float,
    norm: str = "frobenius",
    *,
    method: str = "auto",
    epsilon: float = 0.5,
    rng: int | np.random.Generator | None = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> ColumnSelection:
    """Choose as few columns as can be found that predict the rest to a given accuracy.

    Parameters
    ----------
    matrix : (m, n) array_like, data frame or sparse array
        Real or complex.
    tolerance : float
        The error that is allowed, as a share of the matrix's norm: from 1e-8 to below 1.
    norm : {"frobenius", "spectral"}, default "frobenius"
        The norm of the error and of the matrix.
    method, epsilon, rng, max_work, progress
        As for `select_columns`.

    Returns
    -------
    ColumnSelection
        Its reconstruction is the projection on the columns' whole span.

    Raises
    ------
    ValueError
        If the matrix is zero or not finite, or an option is out of range.
    TooLargeError
        If the work is above `max_work`, or the memory above 2 GiB.

    Notes
    -----
    The tolerance is always met, with no more columns than pivoted QR needs. A smaller set may
    exist: the count is found by bisection between QR's and the truncated SVD's, with one refined
    selection at r = k for each count that is tried.

    Examples
    --------
    >>> matrix = np.random.default_rng(0).normal(size=(30, 200)) * 0.5 ** np.arange(30)[:, None]
    >>> found = fewest_columns(matrix, 0.01)
    >>> len(found.columns), bool(found.error <= 0.01 * np.linalg.norm(matrix))
    (7, True)
    """
    if not isinstance(tolerance, Real) or not LEAST_TOLERANCE <= float(tolerance) < 1:
        raise ValueError(f"tolerance must be at least 1e-8 and below 1, not {tolerance!r}")
    work = Work(max_work, progress)
    selector = Selector(norm, True, method, epsilon, generator(rng), work, progress)
    floats, scale = named_matrix(matrix)
    allowed = float(tolerance) * (1 - _MARGIN) * _norm_of(floats, norm, work)

    low = _lower_bound(floats, allowed, norm, work)
    high, best = _pivots_needed(floats, low, allowed, norm, work), None
    while low < high:
        count = (low + high) // 2
        found = selector.select(floats, count, count)
        if found.error <= allowed:
            high, best = len(found.columns), found
        else:
            low = count + 1
    best = best or selector.select(floats, high, high)
    return in_users_terms(best, scale, labels_of(matrix, best.columns))


def _norm_of(matrix: Matrix, norm: str, work: Work) -> float:
    if norm == "frobenius":
        return math.sqrt(squared_lengths(matrix).sum())
    rows, count = matrix.shape
    return error_norm(matrix, np.zeros((rows, 0)), np.zeros((0, count)), norm, work)


def _lower_bound(matrix: Matrix, allowed: float, norm: str, work: Work) -> int:
    """No matrix of lower rank is close enough."""
    if is_small(matrix) and not scipy.sparse.issparse(matrix):
        squares = np.linalg.svd(matrix, compute_uv=False) ** 2
        left_over = squares if norm == "spectral" else np.cumsum(squares[::-1])
        return max(1, int(np.count_nonzero(left_over > allowed**2)))
    # Each direction takes at most the squared spectral norm from the squared Frobenius norm.
    may_remain = allowed**2 * (min(matrix.shape) if norm == "spectral" else 1)
    to_take = _norm_of(matrix, "frobenius", work) ** 2 - may_remain
    return max(1, math.floor(to_take / _norm_of(matrix, "spectral", work) ** 2))


def _pivots_needed(matrix: Matrix, least: int, allowed: float, norm: str, work: Work) -> int:
    def is_enough(count: int) -> bool:
        return bool(errors_of(matrix, pivots[:count], count, norm, work)[1] <= allowed)

    count = least
    while True:
        pivots = pivoted_columns(matrix, count, work)
        if len(pivots) < count or is_enough(count):
            return least + bisect_left(range(least, len(pivots)), True, key=is_enough)
        least, count = count + 1, 2 * count
