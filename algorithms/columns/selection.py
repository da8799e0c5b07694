"""Low-rank reconstruction from a few columns (Camacho 2014, chapter 2)."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse

from algorithms.columns import subspaces
from algorithms.columns.exchange import Exchange
from algorithms.columns.matrices import (
    Matrix,
    error_norm,
    float_matrix,
    inner,
    span_of,
    squared_lengths,
)
from algorithms.columns.pivoting import pivoted_columns
from algorithms.columns.subspaces import Subspace
from algorithms.descent import read_only
from algorithms.sparsifiers import dual_set
from algorithms.targets import generator, require_epsilon
from polynomials.exact.arrays import MatrixLike
from polynomials.limits import MAX_WORK, Progress, require_affordable, require_count, steps

METHODS = ("auto", "svd", "top_k", "randomized")
_AUTO_SVD_PRODUCTS = 1e10
_SWEEPS, _SWAP_PRODUCTS = 8, 1e11
# Measured: judging the finalists of one swap takes this many products for each cube of the width.
_FINALIST_PRODUCTS = 400
# Measured times for each product: in a multiplication of matrices, and in a full SVD.
_PRODUCT_SECONDS, _SVD_SECONDS = 2e-10, 1e-9


@dataclass(frozen=True, eq=False)
class ColumnSelection:
    """A few columns of a matrix, and the reconstruction of rank k within their span.

    Attributes
    ----------
    columns : ndarray of int
        Their indices, ascending.
    weights : ndarray of float
        The weight of each in the dual-set sparsifier; all 1 after refinement.
    left, right : ndarray
        The reconstruction is ``left @ right``.
    error : float
        The spectral norm of the matrix less the reconstruction, in floating point.
    method : str
        The method that ran.
    directions : ndarray
        The right singular vectors that the method used, as columns, the leading k first.
    """

    columns: np.ndarray
    weights: np.ndarray
    left: np.ndarray
    right: np.ndarray
    error: float
    method: str
    directions: np.ndarray

    @property
    def reconstruction(self) -> np.ndarray:
        """The product ``left @ right``, as a dense matrix."""
        return np.asarray(self.left @ self.right)


def select_columns(
    matrix: MatrixLike,
    k: int,
    r: int,
    *,
    method: str = "auto",
    refine: bool = False,
    epsilon: float = 0.5,
    rng: int | np.random.Generator | None = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> ColumnSelection:
    """Choose at most r columns whose span holds a good approximation of rank k.

    Parameters
    ----------
    matrix : (m, n) array_like or sparse array
        Real or complex.
    k : int
        The rank of the approximation.
    r : int
        The most columns to keep. It must be above k.
    method : {"auto", "svd", "top_k", "randomized"}, default "auto"
        See the Notes. The last two keep a sparse matrix sparse. "auto" is "svd" for a dense matrix
        of moderate size, and otherwise "top_k".
    refine : bool, default False
        Spend any unused budget and swap columns. The guarantee still holds, and the error is no
        larger than from the first r columns of pivoted QR.
    epsilon : float, default 0.5
        The accuracy of "randomized", between 0 and 1.
    rng : int or numpy.random.Generator, optional
        The source of randomness for "randomized".
    max_work : float, default 600
        The limit on the estimated work, in rough seconds.
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    ColumnSelection
        The columns, the reconstruction and its error.

    Raises
    ------
    ValueError
        If the matrix is zero or not finite, r is not above k, or an option is out of range.
    TooLargeError
        If the work is above `max_work`, or the memory above 2 GiB.

    Notes
    -----
    The best approximation of rank k in the span has a spectral error of at most a factor times the
    singular value k + 1. With a = 1 - sqrt(k/r), the factor is:

    - "svd": sqrt(1 + (1 + sqrt((rank - k)/r))^2 / a^2), from the full SVD (Theorem 2.2.10);
    - "top_k": (1 + sqrt(n/r)) / a, from the leading k vectors (Theorem 2.2.11);
    - "randomized": sqrt(2) + `epsilon` times that, on average over `rng`, from about 2 log n
      products with 2k vectors (Theorem 2.1.1).

    The reconstruction is the best in the Frobenius norm, which is within sqrt(2) of the best in
    the spectral norm (Lemmas 2.2.5 and 2.2.6). If k is at or above the numerical rank, the columns
    span the matrix and the error is only rounding.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    chapter 2.

    Examples
    --------
    >>> matrix = np.random.default_rng(0).normal(size=(30, 200)) * 0.5 ** np.arange(30)[:, None]
    >>> found = select_columns(matrix, 3, 8, refine=True)
    >>> len(found.columns), bool(found.error < 1.01 * np.linalg.svd(matrix)[1][3])
    (8, True)
    """
    k, r = require_count("k", k, least=1), require_count("r", r, least=1)
    if r <= k:
        raise ValueError(f"r must be above k, but r is {r} and k is {k}")
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    require_epsilon(epsilon)
    rng = generator(rng)
    floats, scale = float_matrix(matrix)
    if method == "auto":
        is_moderate = math.prod(floats.shape) * min(floats.shape) <= _AUTO_SVD_PRODUCTS
        method = "svd" if is_moderate and not scipy.sparse.issparse(floats) else "top_k"
    k = min(k, *floats.shape)
    oversampling = max(k, 10)
    rounds = subspaces.power_rounds(k, oversampling, min(floats.shape), epsilon)
    columns_held = 2 * r if refine else r
    _require_affordable(floats, method, k + oversampling, columns_held, rounds, max_work)
    if method == "randomized":
        subspace = subspaces.power_scheme(floats, k + oversampling, rounds, rng)
    elif method == "svd":
        subspace = subspaces.full_svd(floats)
    else:
        subspace = subspaces.leading_svd(floats, k + 1)

    directions = subspace.right if method == "svd" else subspace.right[:, :k]
    directions = directions * (squared_lengths(floats) > 0)[:, None]
    tail = directions[:, k:] if directions.shape[1] > k else None
    weights = dual_set(directions[:, :k], tail, r, max_work=max_work, progress=progress).weights
    columns = np.flatnonzero(weights * directions.any(axis=1))
    weights = weights[columns]
    if refine:
        columns = _refined(floats, k, r, columns, subspace, progress)
        weights = np.ones(len(columns))
    left, right = reconstruct(floats, columns, k)
    return ColumnSelection(
        read_only(columns),
        read_only(weights),
        read_only(left),
        read_only(right * scale),
        error_norm(floats, left, right) * scale,
        method,
        read_only(directions),
    )


def reconstruct(matrix: Matrix, columns: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """O (O* A)_k for an orthonormal basis O of the columns, as two factors."""
    basis = span_of(matrix, columns)
    coordinates = inner(basis, matrix)
    leading = np.linalg.svd(coordinates, full_matrices=False)[0][:, :k]
    return basis @ leading, inner(leading, coordinates)


def errors_of(matrix: Matrix, columns: np.ndarray, k: int) -> np.ndarray:
    """The norms of what the reconstruction leaves, and of what the whole span does."""
    ranks = k, len(columns)
    return np.array([error_norm(matrix, *reconstruct(matrix, columns, rank)) for rank in ranks])


def _refined(
    matrix: Matrix,
    k: int,
    budget: int,
    columns: np.ndarray,
    known: Subspace,
    progress: Progress | None,
) -> np.ndarray:
    """The best of the theorem's columns, pivoted QR's, and searches from each and from none."""
    r = min(budget, matrix.shape[1])
    width = min(2 * r + 20, *matrix.shape)
    if len(known.values) < width:
        known = subspaces.power_scheme(matrix, width, 2, np.random.default_rng(0))
    exchange = Exchange(matrix, known.left[:, :width] * known.values[:width], k)
    sweep = r * (width**2 * sum(matrix.shape) + _FINALIST_PRODUCTS * width**3 + matrix.size)
    sweeps = min(_SWEEPS, int(_SWAP_PRODUCTS / sweep))
    candidates = [pivoted_columns(matrix, r), columns]
    starts = [*candidates, columns[:0]]
    candidates += [exchange.improved(starts[at], r, sweeps) for at in steps(3, progress)]
    candidates = [each for each in candidates if len(each)]
    errors = np.array([errors_of(matrix, each, k) for each in candidates])

    # The best error of rank k in a span is the larger of the span's own and the singular value
    # k + 1. Every method's factor is at least 1 / (1 - sqrt(k/r)), so these keep the guarantee.
    allowed = max(errors[1, 1], known.values[k : k + 1].sum() / (1 - math.sqrt(k / budget)))
    loses_guarantee = errors[:, 1] > allowed
    is_worse_than_qr = (errors > errors[0]).any(axis=1)
    # The last key counts most.
    best = candidates[np.lexsort((np.hypot(*errors.T), is_worse_than_qr, loses_guarantee))[0]]
    return np.sort(best[squared_lengths(matrix)[best] > 0])


def _require_affordable(
    matrix: Matrix, method: str, width: int, r: int, rounds: int, max_work: float
) -> None:
    entries, side = math.prod(matrix.shape), min(matrix.shape)
    held = min(width + r, 3 * side)
    work = _PRODUCT_SECONDS * (2 * rounds + 4) * held * (matrix.size + held * sum(matrix.shape))
    memory = 32 * held * sum(matrix.shape)
    if method == "svd":
        work, memory = work + _SVD_SECONDS * entries * side, memory + 40 * entries
    require_affordable(f"method={method}", work=work, max_work=max_work, memory=memory)
