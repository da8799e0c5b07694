"""The reconstruction from a set of columns, and the norm of what it leaves."""

import math
from collections.abc import Callable

import numpy as np
import scipy.linalg
import scipy.sparse

from algorithms.columns.matrices import (
    Matrix,
    as_array,
    inner,
    is_small,
    pass_seconds,
    span_of,
    squared_lengths,
)
from algorithms.columns.work import PRODUCT_SECONDS, Work

_BLOCK_ENTRIES = 4_000_000
# A difference of squared lengths below this share of them has lost too many digits.
_CANCELLED = 1e-6
# The relative accuracy of a squared spectral norm, and the steps after which it may be judged by
# how little it still rises.
_ACCURACY, _SETTLED_STEPS = 1e-7, 256


def reconstruct(matrix: Matrix, columns: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """O (O* A)_k for an orthonormal basis O of the columns, as two factors."""
    basis = span_of(matrix, columns)
    coordinates = inner(basis, matrix)
    leading = np.linalg.svd(coordinates, full_matrices=False)[0][:, :k]
    return basis @ leading, inner(leading, coordinates)


def errors_of(matrix: Matrix, columns: np.ndarray, k: int, norm: str, work: Work) -> np.ndarray:
    """The norms of what the reconstruction leaves, and of what the whole span does."""
    count = len(columns)
    products = count * (matrix.size + 10 * count * sum(matrix.shape))
    work.step("comparing sets of columns", PRODUCT_SECONDS * products)
    left, right = reconstruct(matrix, columns, count)
    span = error_norm(matrix, left, right, norm, work)
    if k >= len(right):
        return np.array([span, span])
    return np.array([error_norm(matrix, left[:, :k], right[:k], norm, work), span])


def error_norm(matrix: Matrix, left: np.ndarray, right: np.ndarray, norm: str, work: Work) -> float:
    """The norm of matrix - left right. A large difference is never formed."""
    if norm == "frobenius":
        return math.sqrt(squared_residuals(matrix, left, right, work).sum())
    if matrix.shape[0] > matrix.shape[1]:
        matrix, left, right = matrix.T, right.T, left.T
    size = matrix.shape[0]
    if size < 4 or (is_small(matrix) and not scipy.sparse.issparse(matrix)):
        work.step("measuring the error", PRODUCT_SECONDS / 4 * size * math.prod(matrix.shape))
        rest = as_array(matrix) - left @ right
        return math.sqrt(max(scipy.linalg.eigvalsh(rest @ rest.conj().T)[-1], 0))
    seconds = 2 * pass_seconds(matrix, len(right))

    def square(vector: np.ndarray) -> np.ndarray:
        work.step("measuring the spectral error", seconds)
        image = (inner(vector, matrix) - inner(vector, left) @ right).conj()
        return np.asarray(matrix @ image - left @ (right @ image))

    return math.sqrt(_largest_eigenvalue(square, np.random.default_rng(0).normal(size=size)))


def squared_residuals(
    matrix: Matrix, left: np.ndarray, right: np.ndarray, work: Work
) -> np.ndarray:
    """The squared length of each column of matrix - left right."""
    rows, count = matrix.shape
    residuals, stale = np.zeros(count), np.arange(count)
    if scipy.sparse.issparse(matrix):
        # By Pythagoras, inside and outside the span of `left`, so that the matrix stays sparse.
        basis, triangle = np.linalg.qr(left)
        lengths, coordinates = squared_lengths(matrix), inner(basis, matrix)
        residuals = np.maximum(lengths - squared_lengths(coordinates), 0)
        residuals += squared_lengths(coordinates - triangle @ right)
        stale = np.flatnonzero(residuals < _CANCELLED * lengths)
    work.step("measuring the error", PRODUCT_SECONDS * rows * len(stale) * (len(right) / 2 + 20))
    for block in np.array_split(stale, 1 + len(stale) * rows // _BLOCK_ENTRIES):
        residuals[block] = squared_lengths(as_array(matrix[:, block]) - left @ right[:, block])
    return residuals


def _largest_eigenvalue(times: Callable[[np.ndarray], np.ndarray], start: np.ndarray) -> float:
    """Of a semidefinite operator, by Lanczos steps that keep only their last two vectors.

    Where the top of the spectrum is a cluster, as for a long tridiagonal matrix, no eigenvector
    converges. The value does, with an error that falls as the square of the number of steps, so it
    is also accepted once doubling that number has hardly raised it.
    """
    vector, previous, coupling = start / np.linalg.norm(start), 0 * start, 0.0
    diagonal, couplings, halfway = list[float](), list[float](), 0.0
    while True:
        image = times(vector) - coupling * previous
        diagonal.append(float(np.vdot(vector, image).real))
        image -= diagonal[-1] * vector
        coupling, count = float(np.linalg.norm(image)), len(diagonal)
        if count <= 64 or count % 16 == 0 or coupling == 0:
            scale = max(map(abs, diagonal)) or 1
            values, vectors = scipy.linalg.eigh_tridiagonal(
                np.divide(diagonal, scale),
                np.divide(couplings, scale),
                select="i",
                select_range=(count - 1, count - 1),
            )
            value = max(float(values[0]) * scale, 0)
            if coupling * abs(vectors[-1, 0]) <= _ACCURACY * value or value == 0:
                return value
            if count.bit_count() == 1:
                if count >= _SETTLED_STEPS and value - halfway <= 10 * _ACCURACY * value:
                    return value
                halfway = value
        couplings.append(coupling)
        vector, previous = image / coupling, vector
