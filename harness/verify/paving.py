"""Claims on a paving of a Hermitian matrix with zero diagonal. The witness is a label an index."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check, Claim
from harness.verify.partition import check_labels
from harness.verify.pencils import exact_norm
from harness.verify.spectral import ratio
from polynomials.exact.arrays import ExactArray

_BY_PROJECTIONS = Claim(
    name="paving_by_projections",
    statement="Intersecting two Weaver partitions into r parts gives r\u00b2 blocks of small norm. "
    "The bound is vacuous below r = 12, and where there are as many parts as indices.",
    quantity=r"\max_j \Vert Q_j T Q_j \Vert\ /\ \Vert T \Vert",
    bound=bounds.PAVING,
    source="Lecture Series 4 2025, Conjecture 2.3 and Corollary 2.5",
)
BY_METHOD = {
    "projections": _BY_PROJECTIONS,
    "search": replace(
        _BY_PROJECTIONS,
        name="paving_by_search",
        statement="The direct search meets the same bound, with r the root of its number of parts, "
        "rounded down. No theorem says that it must.",
        source="a search, held to Lecture Series 4 2025, Conjecture 2.3",
    ),
}
PROJECTIONS = Claim(
    name="projection_norm",
    statement="Each of the two partitions paves its projection, (I + R)/2 or (I - R)/2 for a "
    "reflection R that dilates T, on the indices of T. Their diagonal is \u03b4 = 1/2.",
    quantity=r"\max_j \Vert Q_j P Q_j \Vert",
    bound=bounds.PART_NORM,
    source="Camacho 2014, Proposition 4.3.2",
)


class Blocks:
    """An exactly Hermitian matrix that is not zero."""

    def __init__(self, matrix: ExactArray) -> None:
        self._matrix = matrix

    def check(
        self, name: str, labels: Sequence[int], parts: int, method: str
    ) -> tuple[list[Check], Fraction | None]:
        """The checks, and an upper bound on eps."""
        size, side = len(self._matrix), math.isqrt(parts)
        checks = [check_labels(name, labels, size, side**2 if method == "projections" else parts)]
        if checks[0].verdict != "holds":
            return checks, None
        own = np.array(labels)
        epsilon = bounds.largest(self._top(own, sign) for sign in (1, -1))
        values = {bounds.r: Fraction(side), bounds.delta: Fraction(1, 2)}
        checks.append(BY_METHOD[method].judge(name, epsilon, values, trivial=int(parts < size)))
        if method == "projections":
            top = bounds.largest([self._top(own // side, 1), self._top(own % side, -1)])
            halves = Interval((1 + top.lower) / 2, (1 + top.upper) / 2)
            checks.append(PROJECTIONS.judge(name, halves, values, trivial=1))
        return checks, epsilon.upper

    @cached_property
    def _norm(self) -> Interval:
        return bounds.largest(_largest_eigenvalue(self._matrix.scaled(sign)) for sign in (1, -1))

    def _top(self, labels: np.ndarray, sign: int) -> Interval:
        """The largest eigenvalue of any block of sign T, over the norm of T."""
        members = (np.flatnonzero(labels == part) for part in np.unique(labels))
        blocks = (self._matrix[np.ix_(own, own)].scaled(sign) for own in members)
        return ratio(bounds.largest(map(_largest_eigenvalue, blocks)), self._norm)


def _largest_eigenvalue(matrix: ExactArray) -> Interval:
    """Shifted by a row sum, to be semidefinite. With zero trace, it is not negative."""
    shift = Fraction(matrix.moduli().sum(axis=1).max(), matrix.denominator)
    found = exact_norm(matrix + ExactArray.identity(len(matrix)).scaled(shift))
    return Interval(max(found.lower - shift, Fraction(0)), found.upper - shift)
