"""Three routes to a matrix's leading singular vectors."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, svds

from algorithms.columns.matrices import Matrix, as_array, inner, is_small, pass_seconds
from algorithms.columns.work import Work

# Lanczos restarts in which to reach full accuracy, and the residual that is accepted after them.
_RESTARTS, _CLUSTERED_RESIDUAL = 100, 1e-4


@dataclass(frozen=True, eq=False)
class Subspace:
    """The matrix is about left diag(values) right*. The values fall, and none is mere rounding."""

    left: np.ndarray
    values: np.ndarray
    right: np.ndarray


def full_svd(matrix: Matrix) -> Subspace:
    return _trimmed(matrix, *np.linalg.svd(as_array(matrix), full_matrices=False))


def leading_svd(matrix: Matrix, count: int, work: Work) -> Subspace:
    """At least `count` triplets if the rank allows. A sparse matrix stays sparse."""
    is_thin = 2 * count + 1 >= min(matrix.shape)
    if is_thin or (is_small(matrix) and not scipy.sparse.issparse(matrix)):
        return full_svd(matrix)
    start = np.random.default_rng(0).normal(size=min(matrix.shape))
    operator = _counted(matrix, max(2 * count + 1, 20), work)
    try:
        left = svds(operator, count, v0=start, maxiter=_RESTARTS)[0]
    except ArpackNoConvergence:
        # The values are clustered. Telling their vectors apart could take hours, and any vectors
        # of the cluster leave nearly the same error. scipy squares the tolerance.
        left = svds(operator, count, v0=start, tol=math.sqrt(_CLUSTERED_RESIDUAL))[0]
    # Lanczos works on the square, so a pass over the matrix itself restores the small values.
    return _within(matrix, _iterated(matrix, np.linalg.qr(left)[0], 1))


def power_scheme(matrix: Matrix, width: int, rounds: int, rng: np.random.Generator) -> Subspace:
    """The SVD within the range of (A A*)^rounds A times a Gaussian matrix."""
    sketch = matrix @ rng.normal(size=(matrix.shape[1], min(width, *matrix.shape)))
    return _within(matrix, _iterated(matrix, np.linalg.qr(sketch)[0], rounds))


def power_rounds(k: int, oversampling: int, side: int, epsilon: float) -> int:
    """The fewest for an expected error within sqrt(2) + eps of the best of rank k.

    Camacho 2014, Lemmas 2.3.1 and 2.3.7. `side` is the matrix's smaller dimension.
    """
    tail = math.e * math.sqrt((k + oversampling) * max(side - k, 0)) / oversampling
    constant = 1 + math.sqrt(k / (oversampling - 1)) + tail
    return max(0, math.ceil((math.log(constant) / math.log1p(epsilon / math.sqrt(2)) - 1) / 2))


def _counted(matrix: Matrix, held: int, work: Work) -> LinearOperator:
    """The matrix, with each of its products counted as work."""
    seconds = pass_seconds(matrix, held)

    def times(vector: np.ndarray) -> np.ndarray:
        work.step("finding the leading singular vectors", seconds)
        return np.asarray(matrix @ vector)

    def adjoint_times(vector: np.ndarray) -> np.ndarray:
        work.step("finding the leading singular vectors", seconds)
        return inner(vector, matrix).conj().T

    return LinearOperator(matrix.shape, times, adjoint_times, dtype=matrix.dtype)


def _iterated(matrix: Matrix, basis: np.ndarray, rounds: int) -> np.ndarray:
    """Orthonormalised after every product, or all but the top direction would round away."""
    for _ in range(rounds):
        basis = np.linalg.qr(matrix @ np.linalg.qr(inner(basis, matrix).conj().T)[0])[0]
    return basis


def _within(matrix: Matrix, basis: np.ndarray) -> Subspace:
    left, values, right = np.linalg.svd(inner(basis, matrix), full_matrices=False)
    return _trimmed(matrix, basis @ left, values, right)


def _trimmed(matrix: Matrix, left: np.ndarray, values: np.ndarray, right: np.ndarray) -> Subspace:
    kept = values > values[0] * 16 * math.sqrt(max(matrix.shape)) * np.finfo(float).eps
    return Subspace(left[:, kept], values[kept], right[kept].conj().T)
