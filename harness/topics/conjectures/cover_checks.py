"""Proving that sets of columns are well invertible, and that no cover is much smaller.

With G a set's Gram matrix and D its diagonal, the columns scaled to length 1 have singular values
of at least s just if s^2 D <= G. So no column is ever scaled, and nothing is rounded.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from harness.verify.pencils import exact_largest_eigenvalue
from polynomials.exact.arrays import ExactArray


def cover_faults(matrix: ExactArray, labels: Sequence[int], epsilon: Fraction) -> int:
    """The number of sets that are not proved well invertible, or 1 if a column has no set."""
    if len(labels) != matrix.shape[1]:
        return 1
    members = (np.flatnonzero(np.equal(labels, label)) for label in set(labels))
    return sum(not _is_well_invertible(matrix[:, columns], epsilon) for columns in members)


def conflict_faults(matrix: ExactArray, columns: Sequence[int], epsilon: Fraction) -> int:
    """The number of pairs that could share a set, or 1 if these are not different columns.

    Two unit columns with inner product c have the least singular value sqrt(1 - |c|).
    """
    if not columns or len(set(columns) & set(range(matrix.shape[1]))) < len(columns):
        return 1
    gram, most = matrix[:, list(columns)].gram(), (1 - (1 - epsilon) ** 2) ** 2
    products, lengths = gram.real**2 + gram.imag_or_zero**2, gram.real.diagonal()
    can_share = products * most.denominator <= np.outer(lengths, lengths) * most.numerator
    return int(np.triu(can_share, 1).sum())


def unit_columns(matrix: ExactArray) -> np.ndarray:
    """Columns that are not zero, scaled to length 1 in floating point, whatever their sizes."""
    sizes = np.maximum(abs(matrix.real), abs(matrix.imag_or_zero)).max(axis=0)
    floats = (matrix.real / sizes).astype(float)
    if matrix.imag is not None:
        floats = floats + 1j * (matrix.imag / sizes).astype(float)
    return np.asarray(floats / np.linalg.norm(floats, axis=0))


def _is_well_invertible(columns: ExactArray, epsilon: Fraction) -> bool:
    gram = columns.gram()
    lengths = gram.real.diagonal()
    if len(gram) == 1 or not all(lengths):
        return all(lengths)
    largest = exact_largest_eigenvalue(ExactArray(np.diag(lengths), None, gram.denominator), gram)
    return largest is not None and largest.upper * (1 - epsilon) ** 2 <= 1
