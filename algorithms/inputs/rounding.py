"""How far the floats that stand for a graph can be from the numbers that were given."""

from fractions import Fraction

import numpy as np

EPSILON = float(np.finfo(float).eps)

_EXACT_INTEGERS = 2.0**53
# Beside the additions, a diagonal entry may have been scaled or shifted a few times.
_EXTRA_ROUNDINGS = 4


def precision_of(values: np.ndarray) -> float:
    """The relative error of one addition in the values' own type, and at least a double's."""
    return max(float(np.finfo(values.dtype).eps), EPSILON) if values.dtype.kind == "f" else EPSILON


def conversion_error(values: np.ndarray, floats: np.ndarray) -> float:
    """A bound on |value - float| / |float|, which is 0 if every value is a double already."""
    if values.dtype.kind == "f":
        is_exact = values == floats
    elif values.dtype.kind == "O":
        pairs = zip(values, floats.tolist(), strict=True)
        is_exact = np.array([_is_double(value, nearest) for value, nearest in pairs], dtype=bool)
    else:
        is_exact = abs(floats) < _EXACT_INTEGERS
    if is_exact.all():
        return 0.0
    if abs(floats[~is_exact]).min() < np.finfo(float).smallest_normal:
        raise ValueError("a weight is too small for a float to hold it; rescale the graph")
    return EPSILON


def unbalanced_row(
    rows: np.ndarray, columns: np.ndarray, values: np.ndarray, floats: np.ndarray
) -> int | None:
    """The first row of a Laplacian whose sum is further from zero than rounding can explain."""
    names, row = np.unique(rows, return_inverse=True)
    is_large_integer = values.dtype.kind in "iu" and abs(floats).max() >= 1 / EPSILON
    if is_large_integer or all(type(value) in (int, Fraction) for value in values):
        sums = np.zeros(len(names), dtype=object)
        np.add.at(sums, row, values.astype(object))
        is_off = sums != 0
    else:
        precision, weights = precision_of(values), np.where(rows == columns, 0, -floats)
        degrees = np.bincount(row, weights)
        allowed = (np.bincount(row) + _EXTRA_ROUNDINGS) * precision * degrees
        # Small whole numbers add up exactly, in any order.
        allowed[(np.bincount(row, weights % 1) == 0) & (degrees < 1 / precision)] = 0
        is_off = abs(np.bincount(row, floats + weights) - degrees) > allowed
    return int(names[is_off.argmax()]) if is_off.any() else None


def _is_double(value: object, nearest: float) -> bool:
    if isinstance(value, str):  # a number written as text is taken to be rounded, unless it is 0
        return Fraction(value) == 0
    # numpy would compare a large integer with a float only after rounding it.
    return bool((int(value) if isinstance(value, np.integer) else value) == nearest)
