"""Whitening a user's vectors on their span: exact for exact numbers, and numerical for floats."""

import math
from typing import Any

import numpy as np
import scipy.linalg

from polynomials.exact.arrays import ExactArray, exact_rows, require_rows
from polynomials.exact.whitening import float_frame, spanning_columns
from polynomials.limits import require_at_most

_MAX_FLOAT_ENTRIES = 100_000_000
_MAX_FLOAT_RANK = 4_000


def independent_columns(rows: ExactArray, *, is_exact: bool) -> list[int]:
    """Columns that span the others. With `is_exact`, floats count as the numbers they are."""
    if rows.rounding and not is_exact and rows.height_bits() - rows.denominator.bit_length() < 1020:
        return sorted(_orthonormal(rows.to_float())[1])
    return spanning_columns(rows)


def whitened_frame(vectors: Any) -> np.ndarray:
    """The rows in coordinates of their span in which the columns are orthonormal."""
    if not isinstance(vectors, ExactArray):
        shape = getattr(vectors, "shape", None) or ExactArray.of(vectors).shape
        require_rows(shape)
        require_at_most("the number of entries", math.prod(shape), _MAX_FLOAT_ENTRIES)
        require_at_most(
            "the smaller of the numbers of rows and columns", min(shape), _MAX_FLOAT_RANK
        )
        array = vectors.toarray() if hasattr(vectors, "toarray") else np.asarray(vectors)
        if array.dtype.kind in "biufc" and not np.ma.is_masked(vectors):
            if not np.isfinite(array).all():
                row = np.argwhere(~np.isfinite(array))[0, 0]
                raise ValueError(f"row {row} has an entry that is not a finite number")
            return _orthonormal(array.astype(complex if array.dtype.kind == "c" else float))[0]
    rows = exact_rows(vectors)
    return float_frame(rows)


def _orthonormal(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A basis of the columns' span up to rounding, whatever their units; and which span it."""
    scales = abs(rows).max(axis=0)
    if not scales.any():
        raise ValueError("every vector is zero, so there is nothing to work on")
    scales[scales == 0] = 1
    # By parts, since complex division overflows on tiny numbers.
    rows = (
        rows.real / scales + 1j * (rows.imag / scales) if np.iscomplexobj(rows) else rows / scales
    )
    (triangle,) = scipy.linalg.qr(rows, mode="r", check_finite=False)
    triangle, pivots = scipy.linalg.qr(triangle[: rows.shape[1]], mode="r", pivoting=True)
    sizes = abs(triangle.diagonal())
    rank = int((sizes >= sizes[0] * 10 * rows.shape[1] * np.finfo(float).eps).sum())
    # Solving keeps each row's own accuracy, and a zero row zero. The second pass mends the first.
    frame = scipy.linalg.solve_triangular(triangle[:rank, :rank], rows[:, pivots[:rank]].T, trans=1)
    factor = scipy.linalg.cholesky(frame @ frame.conj().T, lower=True)
    return scipy.linalg.solve_triangular(factor, frame, lower=True).T, pivots[:rank]
