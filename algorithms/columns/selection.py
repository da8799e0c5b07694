"""Low-rank reconstruction from a few columns (Camacho 2014, chapter 2)."""

import math
from dataclasses import dataclass
from typing import Any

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
from polynomials.limits import MAX_WORK, Progress, require_affordable, require_count, steps

METHODS = ("auto", "svd", "top_k", "randomized")
_AUTO_SVD_PRODUCTS = 1e10
_SWEEPS, _SWAP_PRODUCTS = 8, 1e11


@dataclass(frozen=True, eq=False)
class ColumnSelection:
    """`columns` ascend. Column `columns[i]` has weight `weights[i]`; refined ones have weight 1.

    `left @ right` is the reconstruction, and `error` the spectral norm of what it leaves.
    `directions` has the right singular vectors that the method used, the leading k first.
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
        """As a dense matrix."""
        return np.asarray(self.left @ self.right)


def select_columns(
    matrix: Any,
    k: int,
    r: int,
    *,
    method: str = "auto",
    refine: bool = False,
    epsilon: float = 0.5,
    rng: Any = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> ColumnSelection:
    """At most r > k of the n columns, whose span holds a good approximation of rank k.

    The best such approximation has a spectral error of at most a factor times the singular value
    k + 1. With a = 1 - sqrt(k/r), the factor is (Camacho 2014):

    - "svd": sqrt(1 + (1 + sqrt((rank - k)/r))^2 / a^2), from the full SVD (Theorem 2.2.10);
    - "top_k": (1 + sqrt(n/r)) / a, from the leading k vectors (Theorem 2.2.11);
    - "randomized": sqrt(2) + `epsilon` times that, on average over `rng`, from about 2 log n
      products with 2k vectors (Theorem 2.1.1).

    The last two keep a sparse matrix sparse. "auto" is "svd" for a dense matrix of moderate size,
    and otherwise "top_k". The reconstruction is the best in the Frobenius norm, which is within
    sqrt(2) of the best in the spectral norm (Lemmas 2.2.5 and 2.2.6). If k is at or above the
    numerical rank, the columns span the matrix and the error is only rounding.

    `refine` spends any unused budget and swaps columns. The factor still holds, and the error is
    no larger than from the first r columns of pivoted QR.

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
    matrix, scale = float_matrix(matrix)
    if method == "auto":
        is_moderate = math.prod(matrix.shape) * min(matrix.shape) <= _AUTO_SVD_PRODUCTS
        method = "svd" if is_moderate and not scipy.sparse.issparse(matrix) else "top_k"
    k = min(k, *matrix.shape)
    oversampling = max(k, 10)
    rounds = subspaces.power_rounds(k, oversampling, min(matrix.shape), epsilon)
    _require_affordable(matrix, method, k + oversampling, r * (1 + refine), rounds, max_work)
    if method == "randomized":
        subspace = subspaces.power_scheme(matrix, k + oversampling, rounds, rng)
    else:
        is_full = method == "svd"
        subspace = subspaces.full_svd(matrix) if is_full else subspaces.leading_svd(matrix, k + 1)

    directions = subspace.right if method == "svd" else subspace.right[:, :k]
    directions = directions * (squared_lengths(matrix) > 0)[:, None]
    tail = directions[:, k:] if directions.shape[1] > k else None
    weights = dual_set(directions[:, :k], tail, r, max_work=max_work, progress=progress).weights
    columns = np.flatnonzero(weights * directions.any(axis=1))
    weights = weights[columns]
    if refine:
        columns = _refined(matrix, k, r, columns, subspace, progress)
        weights = np.ones(len(columns))
    left, right = reconstruct(matrix, columns, k)
    return ColumnSelection(
        read_only(columns),
        read_only(weights),
        read_only(left),
        read_only(right * scale),
        error_norm(matrix, left, right) * scale,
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
    sweep = r * (width**2 * sum(matrix.shape) + 400 * width**3 + matrix.size)
    sweeps = min(_SWEEPS, int(_SWAP_PRODUCTS / sweep))
    candidates = [pivoted_columns(matrix, r), columns]
    starts = [*candidates, columns[:0]]
    candidates += [exchange.improved(starts[at], r, sweeps) for at in steps(3, progress)]
    candidates = [each for each in candidates if len(each)]
    errors = np.array([errors_of(matrix, each, k) for each in candidates])

    # The best error of rank k in a span is the larger of the span's own and the singular value
    # k + 1. Every method's factor is at least 1 / (1 - sqrt(k/r)), so these keep the guarantee.
    allowed = max(errors[1, 1], known.values[k : k + 1].sum() / (1 - math.sqrt(k / budget)))
    misses = (errors[:, 1] > allowed) * 2 + (errors > errors[0]).any(axis=1)
    best = candidates[np.lexsort((np.hypot(*errors.T), misses))[0]]
    return np.sort(best[squared_lengths(matrix)[best] > 0])


def _require_affordable(
    matrix: Matrix, method: str, width: int, r: int, rounds: int, max_work: float
) -> None:
    entries, side = math.prod(matrix.shape), min(matrix.shape)
    held = min(width + r, 3 * side)
    work = 2e-10 * (2 * rounds + 4) * held * (matrix.size + held * sum(matrix.shape))
    memory = 32 * held * sum(matrix.shape)
    if method == "svd":
        work, memory = work + 1e-9 * entries * side, memory + 40 * entries
    require_affordable(f"method={method}", work=work, max_work=max_work, memory=memory)
