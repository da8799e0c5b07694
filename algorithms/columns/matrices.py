"""A user's matrix in floating point, dense or sparse, with its names, products and spans."""

import math
from collections.abc import Hashable
from numbers import Number
from typing import Any

import numpy as np
import scipy.sparse

from algorithms.columns.work import VECTOR_SECONDS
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


def named_matrix(matrix: Any) -> tuple[Matrix, float]:
    """As `float_matrix`, but a data frame's first column that is not all numbers is named."""
    try:
        return float_matrix(matrix)
    except ValueError:
        if not hasattr(matrix, "iloc") or matrix.ndim != 2:
            raise
        for name, column in matrix.items():
            if column.isna().any():
                raise ValueError(f"the column {name!r} has a missing value") from None
            if column.dtype.kind not in "biufc" and column.map(_is_not_number).any():
                raise ValueError(f"the column {name!r} does not hold numbers") from None
        raise


def _is_not_number(value: object) -> bool:
    return not isinstance(value, Number)


def labels_of(matrix: Any, indices: np.ndarray, *, of_rows: bool = False) -> list[Hashable] | None:
    """What a data frame calls these columns or rows. None for any other matrix."""
    labels = getattr(matrix, "index" if of_rows else "columns", None)
    if labels is None or not hasattr(matrix, "to_numpy"):
        return None
    every = list(labels)
    return [every[at] for at in indices]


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


def pass_seconds(matrix: Matrix, held: int = 0) -> float:
    """The measured time of a product with one vector, and with `held` vectors of each side."""
    per_entry = 1.5 if scipy.sparse.issparse(matrix) else 0.5
    entries = per_entry * matrix.size + (4 + held / 2) * sum(matrix.shape)
    return 2e-5 + VECTOR_SECONDS * entries * (3 if matrix.dtype.kind == "c" else 1)


def outside_of(basis: np.ndarray, block: np.ndarray) -> np.ndarray:
    """The part outside an orthonormal basis. A second pass removes the rounding of the first."""
    for _ in range(2):
        block = block - basis @ inner(basis, block)
    return block
