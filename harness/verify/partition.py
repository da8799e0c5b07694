"""Proving the norms of a partition, at any size that can be read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.verify import bounds
from harness.verify.bounds import Interval, as_interval
from harness.verify.checks import Check, Claim
from harness.verify.laplacians import largest_leverage
from harness.verify.spectral import Extremes, graph_extremes, matrix_extremes, sum_extremes
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import inverse
from polynomials.exact.whitening import spanning_columns, whitened

_PART_NORM = r"\max_j \left\Vert \sum_{i \in S_j} u_i u_i^* \right\Vert"

IS_PARTITION = Claim(
    name="is_partition",
    statement="Every row is in exactly one part. Measured: the number that are not.",
    identity=r"S_1 \cup \ldots \cup S_r = \{1, \ldots, m\},\quad S_i \cap S_j = \emptyset",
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
_BY_DESCENT = Claim(
    name="part_norm",
    statement="With the rows whitened and \u03b4 their largest squared length, none of the r parts "
    "that the descent makes holds much more than its share of any direction.",
    quantity=_PART_NORM,
    bound=bounds.PART_NORM,
    source="Lecture Series 4 2025, Corollary 2.5",
)
BY_METHOD = {
    "interlacing": _BY_DESCENT,
    "potential": replace(
        _BY_DESCENT,
        name="search_norm",
        statement="The partition that the search found meets the theorem's bound. The theorem only "
        "says that some partition does, so a miss is the search's fault and not the theorem's.",
        source="a search, held to Lecture Series 4 2025, Corollary 2.5",
    ),
}
EQUAL_SIZES = Claim(
    name="equal_sizes",
    statement="The parts are as equal in size as the number of rows allows.",
    quantity=r"\max_j |S_j| - \min_j |S_j|",
    bound=bounds.ONE,
    source="barrierlab's own guarantee",
)
HYPOTHESIS = Claim(
    name="ks2_hypothesis",
    statement="The frame meets the hypothesis of KS2 exactly. Measured: the number of entries and "
    "lengths that do not.",
    identity=r"\sum_i w_i w_i^* = 18\, I,\quad \Vert w_i \Vert = 1",
    source="Lecture Series 4 2025, Conjecture 2.2",
)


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


def check_partition(
    name: str,
    terms: ExactArray | Edges,
    labels: Sequence[int],
    *,
    parts: int = 2,
    claim: Claim = PARTITION_NORM,
    equal_sizes: bool = False,
) -> tuple[list[Check], SplitNorms | None]:
    """`terms` are rows, or the edges of a graph."""
    checks = [check_labels(name, labels, len(terms), parts)]
    if checks[0].verdict != "holds":
        return checks, None
    split = split_norms(terms, np.array(labels), parts)
    largest, values = bounds.largest(split.norms), {bounds.delta: split.delta, bounds.r: parts}
    checks.append(claim.judge(name, largest, values, trivial=1))  # type: ignore[arg-type]
    if parts == 2 and split.delta.upper <= bounds.WEAVER_DELTA:
        checks.append(WEAVER.judge(name, largest))
    if equal_sizes:
        checks.append(EQUAL_SIZES.judge(name, int(np.ptp(np.bincount(labels, minlength=parts)))))
    return checks, split


def check_labels(name: str, labels: Sequence[int], count: int, parts: int) -> Check:
    strays = abs(len(labels) - count) + sum(label not in range(parts) for label in labels)
    return IS_PARTITION.judge(name, strays)


def check_hypothesis(name: str, rows: ExactArray) -> Check:
    rest = rows.gram() - ExactArray.identity(rows.shape[1]).scaled(1 / bounds.WEAVER_DELTA)
    lengths = rows.squared_lengths() != rows.denominator**2
    return HYPOTHESIS.judge(name, int(np.count_nonzero(rest.moduli()) + lengths.sum()))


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
    if delta.lower <= bounds.WEAVER_DELTA < delta.upper:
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
    own = rows[chosen]
    images = own @ inverse(rows.gram())
    products = images.real * own.real + images.imag_or_zero * own.imag_or_zero
    return [Fraction(total, images.denominator * own.denominator) for total in products.sum(axis=1)]


def _share(interval: Interval) -> Interval:
    """A part of the whole is never more than 1."""
    return Interval(interval.lower, min(interval.upper, Fraction(1)))
