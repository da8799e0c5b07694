"""Proving the norms of a paving of a Hermitian matrix with zero diagonal."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from harness.topics.partitions import claims
from harness.topics.partitions.partition_checks import check_labels
from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check
from harness.verify.pencils import exact_norm
from harness.verify.spectral import ratio
from polynomials.exact.arrays import ExactArray


class Blocks:
    """An exactly Hermitian matrix that is not zero."""

    def __init__(self, matrix: ExactArray) -> None:
        self._matrix = matrix

    def check(self, name: str, labels: Sequence[int], parts: int, method: str) -> list[Check]:
        """If the labels are a partition, the second check is that of eps."""
        size, side = len(self._matrix), math.isqrt(parts)
        checks = [check_labels(name, labels, size, side**2 if method == "projections" else parts)]
        if checks[0].verdict != "holds":
            return checks
        blocks = np.array(labels)
        epsilon = bounds.largest(self._top(blocks, sign) for sign in (1, -1))
        values = {bounds.r: Fraction(side), bounds.delta: Fraction(1, 2)}
        claim = claims.PAVING_BY_METHOD[method]
        checks.append(claim.judge(name, epsilon, values, trivial=1, vacuous=parts >= size))
        if method == "projections":
            top = bounds.largest([self._top(blocks // side, 1), self._top(blocks % side, -1)])
            halves = Interval((1 + top.lower) / 2, (1 + top.upper) / 2)
            checks.append(
                claims.PROJECTIONS.judge(name, halves, values, trivial=1, vacuous=side >= size)
            )
        return checks

    @cached_property
    def _norm(self) -> Interval:
        return bounds.largest(_largest_eigenvalue(self._matrix.scaled(sign)) for sign in (1, -1))

    def _top(self, labels: np.ndarray, sign: int) -> Interval:
        """The largest eigenvalue of any block of sign T, over the norm of T."""
        members = (np.flatnonzero(labels == part) for part in np.unique(labels))
        blocks = (self._matrix[np.ix_(indices, indices)].scaled(sign) for indices in members)
        return ratio(bounds.largest(map(_largest_eigenvalue, blocks)), self._norm)


def _largest_eigenvalue(matrix: ExactArray) -> Interval:
    """Shifted by a row sum, to be semidefinite. With zero trace, it is not negative."""
    shift = Fraction(matrix.moduli().sum(axis=1).max(), matrix.denominator)
    found = exact_norm(matrix + ExactArray.identity(len(matrix)).scaled(shift))
    return Interval(max(found.lower - shift, Fraction(0)), found.upper - shift)
