"""Checking the formulas for an updated matrix, and three facts on bases."""

import math
from fractions import Fraction

import numpy as np

from harness.topics.sparsifier_lemmas import claims
from harness.verify.barriers import as_rational, identity
from harness.verify.checks import Check
from harness.verify.spectral import matrix_extremes, sum_extremes
from polynomials.exact.arrays import ExactArray


def check_update(
    name: str, matrix: np.ndarray, left: np.ndarray, right: np.ndarray, updated: np.ndarray
) -> list[Check]:
    """`updated` is inverted directly, and the formulas use only the other three."""
    before, u, v, after = map(as_rational, (matrix, left, right, updated))
    inverse = before.inv()
    core = identity(len(right)) + v * inverse * u
    faults = updated.size
    if after.det() != 0:
        difference = after.inv() - (inverse - inverse * u * core.inv() * v * inverse)
        faults = sum(entry != 0 for entry in difference.entries())
    if len(right) > 1:
        return [claims.WOODBURY.judge(name, faults)]
    return [
        claims.SHERMAN_MORRISON.judge(name, faults),
        claims.DETERMINANT.judge(name, int(after.det() != before.det() * core[0, 0])),
    ]


def check_bases(
    name: str, matrix: np.ndarray, columns: np.ndarray, values: np.ndarray, vectors: np.ndarray
) -> list[Check]:
    """For columns of B, and eigenvalues and eigenvectors of B B^T with the largest first."""
    rank, rank_of_columns = (as_rational(each).rank() for each in (matrix, matrix[:, columns]))
    faults = (len(columns) != rank_of_columns) + (rank_of_columns != rank)

    square = ExactArray.of(matrix.T).gram()
    rebuilt = vectors[:, :rank] * np.maximum(values[:rank], 0) @ vectors[:, :rank].T
    error = abs(rebuilt - square.to_float()).max() / square.to_float().max()

    trace = sum(square.diagonal(), Fraction(0))
    count = math.ceil(trace / (2 * matrix_extremes(square).largest.lower))
    leading = ExactArray.of(vectors[:, :count])
    on_span = (leading.adjoint() @ square @ leading).scaled(len(square) / trace)
    return [
        claims.SPECTRAL_SUM.judge(name, error),
        claims.INDEPENDENT_COLUMNS.judge(name, faults),
        claims.LARGE_EIGENSPACE.judge(name, sum_extremes(leading.gram(), on_span).least),
    ]
