"""Low-rank reconstruction from a few columns (Camacho 2014, chapter 2)."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import scipy.sparse

from algorithms.columns import subspaces
from algorithms.columns.errors import error_norm, errors_of, reconstruct, squared_residuals
from algorithms.columns.interpolation import interpolating_columns
from algorithms.columns.matrices import Matrix, labels_of, named_matrix, squared_lengths
from algorithms.columns.pivoting import first_pivots
from algorithms.columns.refinement import Refinement
from algorithms.columns.subspaces import Subspace
from algorithms.columns.work import PRODUCT_SECONDS, Work
from algorithms.descent import read_only
from algorithms.sparsifiers import dual_set
from algorithms.targets import generator, require_epsilon
from polynomials.exact.arrays import MatrixLike
from polynomials.limits import MAX_WORK, Progress, require_count

METHODS = ("auto", "svd", "top_k", "randomized")
NORMS = ("spectral", "frobenius")
_AUTO_SVD_PRODUCTS = 1e10
# Measured: the time for each product in a full SVD.
_SVD_SECONDS = 1e-9


@dataclass(frozen=True, eq=False)
class ColumnSelection:
    """The answer of `select_columns` or `fewest_columns`: the columns, and their error.

    The *reconstruction* is the approximation of the whole matrix, of rank k, in their span.

    Attributes
    ----------
    columns : ndarray of int
        Their indices, ascending.
    weights : ndarray of float
        The weight of each in the dual-set sparsifier; all 1 for columns chosen in another way.
    left, right : ndarray
        The reconstruction is ``left @ right``.
    error : float
        The norm of the matrix less the reconstruction, in floating point.
    method : str
        The method that ran.
    directions : ndarray
        The right singular vectors that the method used, as columns, the leading k first.
    norm : {"spectral", "frobenius"}
        The norm of `error`.
    names : list or None
        If the matrix was a data frame, the columns' names.
    """

    columns: np.ndarray
    weights: np.ndarray
    left: np.ndarray
    right: np.ndarray
    error: float
    method: str
    directions: np.ndarray
    norm: str = "spectral"
    names: list[Hashable] | None = None

    @property
    def reconstruction(self) -> np.ndarray:
        """The product ``left @ right``, as a dense matrix."""
        return np.asarray(self.left @ self.right)


def select_columns(
    matrix: MatrixLike,
    k: int,
    r: int,
    norm: str = "spectral",
    refine: bool = False,
    *,
    method: str = "auto",
    epsilon: float = 0.5,
    rng: int | np.random.Generator | None = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> ColumnSelection:
    """Choose a few columns of a matrix from which the rest can be predicted.

    The span of at most r columns holds a good approximation of the matrix, of rank k. That
    approximation is the *reconstruction*.

    Parameters
    ----------
    matrix : (m, n) array_like, data frame or sparse array
        Real or complex.
    k : int
        The rank of the approximation.
    r : int
        The most columns to keep, at least k.
    norm : {"spectral", "frobenius"}, default "spectral"
        The norm in which the error is made small, and measured.
    refine : bool, default False
        Then add columns up to r, and swap columns while the error falls. The guarantee still holds,
        and the error is no larger than from the first r columns of pivoted QR.
    method : {"auto", "svd", "top_k", "randomized"}, default "auto"
        How the singular vectors are found; see the Notes. The last two keep a sparse matrix sparse.
        "auto" is "svd" for a dense matrix of moderate size, and otherwise "top_k".
    epsilon : float, default 0.5
        The accuracy of "randomized", between 0 and 1.
    rng : int or numpy.random.Generator, optional
        The source of randomness for "randomized".
    max_work : float, default 600
        The limit on the work, in rough seconds. Iterations count towards it as they go.
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    ColumnSelection
        The columns, the reconstruction and its error.

    Raises
    ------
    ValueError
        If the matrix is zero or not finite, r is below k, or an option is out of range.
    TooLargeError
        If the work is above `max_work`, or the memory above 2 GiB.

    Notes
    -----
    For r above k, the best approximation of rank k in the span has a spectral error of at most a
    factor times the singular value k + 1. With a = 1 - sqrt(k/r), the factor is:

    - "svd": sqrt(1 + (1 + sqrt((rank - k)/r))^2 / a^2), from the full SVD (Theorem 2.2.10);
    - "top_k": (1 + sqrt(n/r)) / a, from the leading k vectors (Theorem 2.2.11);
    - "randomized": sqrt(2) + `epsilon` times that, on average over `rng`, from about 2 log n
      products with 2k vectors (Theorem 2.1.1).

    Let E be the part of the matrix outside the k singular vectors that the method found. For "svd"
    and "top_k" its norm is the least possible error. In the Frobenius norm the error is at most
    |E|_F times the smaller of sqrt(k + 1) and, for r above k, sqrt(1 + (1 + 1/sqrt(r))^2 / a^2)
    (Lemma 2.2.7 and Corollary 2.2.9). For r = k the spectral error is at most
    sqrt(|E|^2 + k |E|_F^2).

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
    >>> import pandas as pd
    >>> table = pd.DataFrame({"left": [3, 0, 2], "right": [0, 3, 1], "both": [3, 3, 3]})
    >>> select_columns(table, 1, 1, norm="frobenius").names
    ['both']
    """
    k, r = require_sizes(k, r)
    work = Work(max_work, progress)
    selector = Selector(norm, refine, method, epsilon, generator(rng), work, progress)
    floats, scale = named_matrix(matrix)
    found = selector.select(floats, k, r)
    return in_users_terms(found, scale, labels_of(matrix, found.columns))


def require_sizes(k: int, r: int) -> tuple[int, int]:
    k, r = require_count("k", k, least=1), require_count("r", r, least=1)
    if r < k:
        raise ValueError(f"r must be at least k, but r is {r} and k is {k}")
    return k, r


def in_users_terms(
    found: ColumnSelection, scale: float, names: list[Hashable] | None
) -> ColumnSelection:
    """A selection from a matrix that was divided by `scale`, for the matrix as it was given."""
    right = read_only(found.right * scale)
    return replace(found, right=right, error=found.error * scale, names=names)


@dataclass(frozen=True)
class Selector:
    """The options of `select_columns`. All the selections that it makes share one `work`."""

    norm: str
    refine: bool
    method: str
    epsilon: float
    rng: np.random.Generator
    work: Work
    progress: Progress | None

    def __post_init__(self) -> None:
        for name, value, choices in ("norm", self.norm, NORMS), ("method", self.method, METHODS):
            if value not in choices:
                raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        require_epsilon(self.epsilon)

    def select(self, matrix: Matrix, k: int, r: int) -> ColumnSelection:
        """From a matrix as `float_matrix` gives it."""
        k, method = min(k, *matrix.shape), self._method_for(matrix)
        subspace = self._subspace(matrix, method, k, r)
        has_tail = method == "svd" and self.norm == "spectral" and r > k
        directions = subspace.right if has_tail else subspace.right[:, :k]
        directions = directions * (squared_lengths(matrix) > 0)[:, None]
        guaranteed = cache(partial(self._guaranteed, matrix, directions, k, r))
        if self.refine:
            search = Refinement(
                matrix, k, r, lambda: guaranteed()[0], subspace, self.work, self.progress
            )
            best = search.spectral() if self.norm == "spectral" else search.frobenius()
            columns, weights = _unweighted(best)
        else:
            columns, weights = guaranteed()
        left, right = reconstruct(matrix, columns, k)
        return ColumnSelection(
            read_only(columns),
            read_only(weights),
            read_only(left),
            read_only(right),
            error_norm(matrix, left, right, self.norm, self.work),
            method,
            read_only(directions),
            self.norm,
        )

    def _method_for(self, matrix: Matrix) -> str:
        if self.method != "auto":
            return self.method
        is_moderate = math.prod(matrix.shape) * min(matrix.shape) <= _AUTO_SVD_PRODUCTS
        return "svd" if is_moderate and not scipy.sparse.issparse(matrix) else "top_k"

    def _subspace(self, matrix: Matrix, method: str, k: int, r: int) -> Subspace:
        """It first refuses a selection whose known costs are too high."""
        entries, side, oversampling = math.prod(matrix.shape), min(matrix.shape), max(k, 10)
        rounds = subspaces.power_rounds(k, oversampling, side, self.epsilon)
        held = min(k + oversampling + (2 * r if self.refine else r), 3 * side)
        products = (2 * rounds + 4) * held * (matrix.size + held * sum(matrix.shape))
        seconds, memory = PRODUCT_SECONDS * products, 32 * held * sum(matrix.shape)
        if method == "svd":
            seconds, memory = seconds + _SVD_SECONDS * entries * side, memory + 40 * entries
        self.work.spend(f"method={method}", seconds, memory)
        if method == "randomized":
            return subspaces.power_scheme(matrix, k + oversampling, rounds, self.rng)
        if method == "svd":
            return subspaces.full_svd(matrix)
        return subspaces.leading_svd(matrix, k + 1, self.work)

    def _guaranteed(
        self, matrix: Matrix, directions: np.ndarray, k: int, r: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The columns of the theorem that applies, and their weights."""
        if self.norm == "frobenius":
            return self._for_frobenius(matrix, directions, k, r)
        if r == k:
            return _unweighted(interpolating_columns(matrix, directions, self.work))
        tail = directions[:, k:] if directions.shape[1] > k else None
        return self._by_barrier(directions, k, tail, r)

    def _by_barrier(
        self, directions: np.ndarray, k: int, upper: np.ndarray | None, r: int
    ) -> tuple[np.ndarray, np.ndarray]:
        limit, progress = self.work.max_work, self.progress
        weights = dual_set(directions[:, :k], upper, r, max_work=limit, progress=progress).weights
        columns = np.flatnonzero(weights * directions.any(axis=1))
        return columns, weights[columns]

    def _for_frobenius(
        self, matrix: Matrix, directions: np.ndarray, k: int, r: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The better of two sets, so that it has the guarantees of both.

        The barrier's upper family has one dimension: the length of what the directions leave of
        each column. That bounds the Frobenius norm in Lemma 2.2.7's second term.
        """
        work, columns = self.work, interpolating_columns(matrix, directions, self.work)
        if r == k or directions.shape[1] < k:
            return _unweighted(columns)
        candidates = [_unweighted(first_pivots(matrix, r, work, columns))]
        residuals = squared_residuals(matrix, matrix @ directions, directions.conj().T, work)
        if residuals.any():
            candidates.append(self._by_barrier(directions, k, np.sqrt(residuals)[:, None], r))
        return min(candidates, key=lambda each: errors_of(matrix, each[0], k, self.norm, work)[0])


def _unweighted(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.sort(columns), np.ones(len(columns))
