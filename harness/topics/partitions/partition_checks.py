"""Proving the norms of a partition, at any size that can be read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.topics.partitions import claims
from harness.verify import bounds
from harness.verify.bounds import Interval, Quantity, as_interval
from harness.verify.checks import Check, Claim, Evidence
from harness.verify.laplacians import largest_leverage
from harness.verify.spectral import Extremes, graph_extremes, matrix_extremes, sum_extremes
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import inverse
from polynomials.exact.whitening import spanning_columns, whitened


@dataclass(frozen=True)
class SplitNorms:
    """Enclosures of delta and of each part's spectrum, and the row whose leverage is largest."""

    delta: Interval
    parts: list[Extremes]
    heaviest_row: int

    @property
    def least(self) -> Fraction:
        return min(part.least.lower for part in self.parts)

    @property
    def norms(self) -> list[Interval]:
        return [_share(part.largest) for part in self.parts]

    @property
    def largest(self) -> Interval:
        return bounds.largest(self.norms)

    @property
    def evidence(self) -> Evidence:
        return "proved" if all(part.evidence == "proved" for part in self.parts) else "numerical"


def check_partition(
    name: str,
    terms: ExactArray | Edges,
    labels: Sequence[int],
    *,
    parts: int = 2,
    claim: Claim = claims.PARTITION_NORM,
    equal_sizes: bool = False,
) -> tuple[list[Check], SplitNorms | None]:
    """`terms` are rows, or the edges of a graph."""
    checks = [check_labels(name, labels, len(terms), parts)]
    if checks[0].verdict != "holds":
        return checks, None
    split = split_norms(terms, np.array(labels), parts)
    values: dict[object, Quantity] = {bounds.delta: split.delta, bounds.r: parts}
    # Any parts of equal size achieve this: for a row in each part, it is delta itself.
    trivial = min(Fraction(1), math.ceil(len(terms) / parts) * split.delta.upper)
    checks.append(
        claim.judge(name, split.largest, values, trivial=trivial, evidence=split.evidence)
    )
    if parts == 2 and split.delta.upper <= claims.WEAVER_DELTA:
        checks.append(
            claims.WEAVER.judge(name, split.largest, trivial=trivial, evidence=split.evidence)
        )
    if equal_sizes:
        checks.append(
            claims.EQUAL_SIZES.judge(name, int(np.ptp(np.bincount(labels, minlength=parts))))
        )
    return checks, split


def check_labels(name: str, labels: Sequence[int], count: int, parts: int) -> Check:
    strays = abs(len(labels) - count) + sum(label not in range(parts) for label in labels)
    return claims.IS_PARTITION.judge(name, strays)


def check_hypothesis(name: str, rows: ExactArray) -> Check:
    rest = rows.gram() - ExactArray.identity(rows.shape[1]).scaled(1 / claims.WEAVER_DELTA)
    lengths = rows.squared_lengths() != rows.denominator**2
    return claims.HYPOTHESIS.judge(name, int(np.count_nonzero(rest.moduli()) + lengths.sum()))


def split_norms(terms: ExactArray | Edges, labels: np.ndarray, parts: int) -> SplitNorms:
    if isinstance(terms, Edges):
        delta, heaviest = largest_leverage(terms)
        spectra = [graph_extremes(terms, terms[labels == part]) for part in range(parts)]
        return SplitNorms(_share(delta), spectra, heaviest)
    rows = terms[:, spanning_columns(terms)]
    frame = whitened(rows)
    sums = [frame[labels == part].gram() for part in range(parts)]
    total = sum(sums[1:], sums[0])
    spectrum, lengths = matrix_extremes(total), frame.squared_lengths()
    longest = Fraction(lengths.max(), frame.denominator**2)
    delta = _share(Interval(longest / spectrum.largest.upper, longest / spectrum.least.lower))
    if delta.lower <= claims.WEAVER_DELTA < delta.upper:
        delta = as_interval(max(_leverages(rows, np.arange(len(rows)))))
    return SplitNorms(delta, list(map(partial(sum_extremes, total), sums)), int(lengths.argmax()))


def of_leverage_one(terms: ExactArray | Edges) -> list[int]:
    """The rows with a direction that no other row has any of, or a graph's bridges. Exact."""
    if isinstance(terms, Edges):
        import networkx

        pairs = np.array(list(networkx.bridges(networkx.Graph(terms.adjacency()))), dtype=int)
        return sorted(terms.places(*pairs.reshape(-1, 2).T).tolist())
    rows = terms[:, spanning_columns(terms)]
    near = np.flatnonzero(np.linalg.norm(whitened(rows).to_float(), axis=1) > 0.999)
    exact = _leverages(rows, near) if len(near) else []
    return [int(row) for row, leverage in zip(near, exact, strict=True) if leverage == 1]


def _leverages(rows: ExactArray, chosen: np.ndarray) -> list[Fraction]:
    picked = rows[chosen]
    images = picked @ inverse(rows.gram())
    products = images.real * picked.real + images.imag_or_zero * picked.imag_or_zero
    return [
        Fraction(total, images.denominator * picked.denominator) for total in products.sum(axis=1)
    ]


def _share(interval: Interval) -> Interval:
    """A part of the whole is never more than 1."""
    return Interval(interval.lower, min(interval.upper, Fraction(1)))
