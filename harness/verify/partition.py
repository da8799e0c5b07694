"""Proving the norms of a partition, at any size that can be read."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check, Claim
from harness.verify.pencils import exact_largest_eigenvalue
from harness.verify.spectral import sum_extremes
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import spanning_columns, whitened

_PART_NORM = r"\max_j \left\Vert \sum_{i \in S_j} u_i u_i^* \right\Vert"

IS_PARTITION = Claim(
    name="is_partition",
    statement="Every row is in exactly one of the two parts. Measured: the number that are not.",
    identity=r"S_0 \cup S_1 = \{1, \ldots, m\},\quad S_0 \cap S_1 = \emptyset",
    source="Camacho 2014, Proposition 4.3.3",
)
PARTITION_NORM = Claim(
    name="partition_norm",
    statement="With the rows whitened and \u03b4 their largest squared length, neither part holds "
    "much more than half of any direction. A perfect split has norm 1/2.",
    quantity=_PART_NORM,
    bound=bounds.TWO_PART_NORM,
    source="Camacho 2014, Proposition 4.3.3",
)
WEAVER = Claim(
    name="weaver_ks2",
    statement="Where \u03b4 is at most 1/18, neither part holds more than 16/18 of any direction: "
    "Weaver's KS2 with \u03b7 = 18 and \u03b8 = 2.",
    quantity=_PART_NORM,
    bound=bounds.WEAVER_NORM,
    source="Camacho 2014, Theorem 4.3.1",
)


@dataclass(frozen=True)
class SplitNorms:
    """Enclosures of delta and of each part's norm, and the row whose leverage is largest."""

    delta: Interval
    norms: list[Interval]
    heaviest_row: int


def check_partition(
    name: str, rows: ExactArray, labels: Sequence[int]
) -> tuple[list[Check], SplitNorms | None]:
    strays = abs(len(labels) - len(rows)) + sum(label not in (0, 1) for label in labels)
    checks = [IS_PARTITION.judge(name, strays)]
    if strays:
        return checks, None
    split = split_norms(rows, np.array(labels), 2)
    largest = Interval(max(n.lower for n in split.norms), max(n.upper for n in split.norms))
    checks.append(PARTITION_NORM.judge(name, largest, {bounds.delta: split.delta}, trivial=1))
    if split.delta.upper <= bounds.WEAVER_DELTA:
        checks.append(WEAVER.judge(name, largest))
    return checks, split


def split_norms(rows: ExactArray, labels: np.ndarray, parts: int) -> SplitNorms:
    rows = whitened(rows[:, spanning_columns(rows)])
    sums = [rows[labels == part].gram() for part in range(parts)]
    total = sum(sums[1:], sums[0])
    spectrum = sum_extremes(ExactArray.of(np.eye(len(total), dtype=int)), total)
    lengths = (rows.real**2 + rows.imag_or_zero**2).sum(axis=1)
    longest = Fraction(lengths.max(), rows.denominator**2)
    delta = _share(Interval(longest / spectrum.largest.upper, longest / spectrum.least.lower))
    norms = [_share(exact_largest_eigenvalue(own, total)) for own in sums]
    return SplitNorms(delta, norms, int(lengths.argmax()))


def _share(interval: Interval | None) -> Interval:
    """A part of the whole is never more than 1."""
    assert interval is not None
    return Interval(interval.lower, min(interval.upper, Fraction(1)))
