"""A user's matrix in floating point, dense or sparse, with its products, spans and norms."""

import math
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from polynomials.exact.arrays import ExactArray
from polynomials.limits import require_at_most

MAX_STORED = 200_000_000

# A dense array, or a sparse one in compressed columns.
Matrix = Any

_DIRECT_ENTRIES, _DIRECT_SIDE = 4_000_000, 600
_SAFE_EXPONENT = 60


def float_matrix(matrix: Any) -> tuple[Matrix, float]:
    """The matrix divided by a power of two that keeps its products in range, and that power."""
    if not scipy.sparse.issparse(matrix):
        matrix = _dense(matrix)
    if len(matrix.shape) != 2 or 0 in matrix.shape:
        raise ValueError(f"expected a matrix, not an array of shape {matrix.shape}")
    require_at_most("the number of stored entries", max(matrix.size, *matrix.shape), MAX_STORED)
    kind = complex if matrix.dtype.kind == "c" else float
    if scipy.sparse.issparse(matrix):
        matrix = scipy.sparse.csc_array(matrix, dtype=kind, copy=True)
        matrix.sum_duplicates()
        values = matrix.data
    else:
        values = matrix = matrix.astype(kind, copy=False)
    parts = [values.real, values.imag] if kind is complex else [values]
    largest = np.max([(part.max(initial=0), -part.min(initial=0)) for part in parts])
    if not np.isfinite(largest):
        raise ValueError("the matrix has an entry that is not a finite number")
    if largest < np.finfo(float).tiny:
        raise ValueError("every entry is zero, so there is nothing to work on")
    exponent = math.frexp(largest)[1] - 1
    if abs(exponent) <= _SAFE_EXPONENT:
        return matrix, 1.0
    return matrix * 2.0**-exponent, 2.0**exponent


def _dense(matrix: Any) -> np.ndarray:
    if hasattr(matrix, "to_numpy"):
        matrix = matrix.to_numpy()
    is_numeric = isinstance(matrix, np.ndarray) and matrix.dtype.kind in "biufc"
    if is_numeric and not np.ma.is_masked(matrix):
        return np.asarray(matrix)
    try:
        return ExactArray.of(matrix).to_float()
    except OverflowError:
        raise ValueError("an entry is outside the range of floats; rescale the matrix") from None


def as_array(matrix: Matrix) -> np.ndarray:
    return np.asarray(matrix.toarray() if scipy.sparse.issparse(matrix) else matrix)


def inner(basis: np.ndarray, matrix: Matrix) -> np.ndarray:
    """The coordinates of each column along each of `basis`."""
    return np.asarray(basis.conj().T @ matrix)


def squared_lengths(matrix: Matrix) -> np.ndarray:
    if scipy.sparse.issparse(matrix):
        return np.asarray(abs(matrix).power(2).sum(axis=0))
    return np.asarray(np.einsum("ij,ij->j", matrix, matrix.conj()).real)


def span_of(matrix: Matrix, columns: Any) -> np.ndarray:
    """An orthonormal basis for these columns, which may be dependent or zero."""
    chosen = as_array(matrix[:, columns])
    chosen = chosen[:, chosen.any(axis=0)]
    left, values, _ = np.linalg.svd(chosen / abs(chosen).max(axis=0), full_matrices=False)
    return np.asarray(left[:, values > values[:1] * 8 * np.finfo(float).eps])


def is_small(matrix: Matrix) -> bool:
    """Whether a dense factorisation is cheaper than an iteration."""
    return math.prod(matrix.shape) <= _DIRECT_ENTRIES and min(matrix.shape) <= _DIRECT_SIDE


def error_norm(matrix: Matrix, left: np.ndarray, right: np.ndarray) -> float:
    """The spectral norm of matrix - left right. A large difference is never formed."""
    if matrix.shape[0] > matrix.shape[1]:
        matrix, left, right = matrix.T, right.T, left.T
    size = matrix.shape[0]
    if size < 4 or (is_small(matrix) and not scipy.sparse.issparse(matrix)):
        rest = as_array(matrix) - left @ right
        return math.sqrt(max(scipy.linalg.eigvalsh(rest @ rest.conj().T)[-1], 0))

    def square(vector: np.ndarray) -> np.ndarray:
        image = (inner(vector, matrix) - inner(vector, left) @ right).conj()
        return np.asarray(matrix @ image - left @ (right @ image))

    start = square(np.random.default_rng(0).normal(size=size))
    scale = float(np.linalg.norm(start))
    if scale == 0:
        return 0.0
    # Scaled, since the iteration's test of convergence is absolute for tiny eigenvalues.
    operator = LinearOperator((size, size), lambda x: square(x) / scale, dtype=start.dtype)
    (value,) = eigsh(operator, 1, v0=start / scale, tol=1e-7, return_eigenvectors=False)
    return math.sqrt(max(float(value), 0) * scale)
