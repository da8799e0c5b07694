"""The span of a user's vectors: exact for exact numbers, and numerical for floats."""

import numpy as np
import scipy.linalg

from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import spanning_columns


def independent_columns(rows: ExactArray, *, is_exact: bool) -> list[int]:
    """Columns that span the others. With `is_exact`, floats count as the numbers they are."""
    if rows.rounding and not is_exact and rows.height_bits() - rows.denominator.bit_length() < 1020:
        return numerically_independent(rows.to_float())
    return spanning_columns(rows)


def numerically_independent(rows: np.ndarray) -> list[int]:
    """Columns that span the others up to double-precision rounding, whatever their units."""
    scales = abs(rows).max(axis=0)
    if not scales.any():
        raise ValueError("every vector is zero, so there is nothing to work on")
    triangle, pivots = scipy.linalg.qr(rows / np.where(scales, scales, 1), mode="r", pivoting=True)
    sizes = abs(triangle.diagonal())
    rank = int((sizes >= sizes[0] * 10 * rows.shape[1] * np.finfo(float).eps).sum())
    return sorted(pivots[:rank])
