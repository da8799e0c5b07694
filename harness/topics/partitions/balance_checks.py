"""Measuring a split of a mixed table, exactly: counts, means, deviations and norms."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from harness.formats.mixed_table import CATEGORY, Column
from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.spectral import Extremes, matrix_extremes, sum_extremes
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import MAX_RANK, spanning_columns, whitener
from polynomials.limits import MAX_WORK, require_affordable, require_at_most

HOLE, NO_HOLE = "(missing)", "(present)"
_ROWS_AT_ONCE = 10_000
_SECONDS_A_PENCIL = 1e-6  # for each part, times the cube of the rank

# A column's whole numbers, at the rows that it is given.
_Entries = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Level:
    """How many rows of each part have this value of a column."""

    column: str
    value: str
    counts: list[int]

    def error(self, shares: list[Fraction]) -> Fraction:
        total = sum(self.counts)
        return max(abs(n - share * total) for n, share in zip(self.counts, shares, strict=True))


@dataclass(frozen=True)
class Moments:
    """Each part's mean and variance, or None where it has no value; and the whole's variance."""

    means: list[Fraction | None]
    variances: list[Fraction | None]
    variance: Fraction

    @property
    def mean_gap(self) -> Interval:
        means = [mean for mean in self.means if mean is not None]
        return bounds.root((max(means) - min(means)) ** 2 / self.variance if self.variance else 0)

    @property
    def deviation_gap(self) -> Interval:
        variances = [variance for variance in self.variances if variance is not None]
        if not self.variance or max(variances) == min(variances):
            return bounds.as_interval(0)
        large, small = (bounds.root(end(variances) / self.variance) for end in (max, min))
        return Interval(max(Fraction(0), large.lower - small.upper), large.upper - small.lower)


@dataclass(frozen=True)
class Numbers:
    """A column's exact values. A hole has the numerator 0."""

    column: Column
    numerators: np.ndarray
    denominator: int
    is_present: np.ndarray

    @classmethod
    def of(cls, column: Column) -> "Numbers":
        return cls(column, *column.numbers())

    def moments(self, members: list[np.ndarray]) -> Moments:
        """`members` has the rows of each part."""
        values = [self.numerators[rows[self.is_present[rows]]] for rows in members]
        sums = [(len(each), each.sum(), each @ each if len(each) else 0) for each in values]
        parts = [self._mean_and_variance(*each) for each in sums]
        _, variance = self._mean_and_variance(*map(sum, zip(*sums, strict=True)))
        return Moments([m for m, _ in parts], [v for _, v in parts], variance or Fraction(0))

    def as_category(self) -> list[str] | None:
        """The values if there are just two, or else the holes if there are any."""
        if len(set(self.numerators[self.is_present])) == 2:
            cells = np.array(self.column.cells, dtype=object)
            names = dict(zip(self.numerators[self.is_present], cells[self.is_present], strict=True))
            pairs = zip(self.numerators, self.is_present, strict=True)
            return [names[value] if is_present else HOLE for value, is_present in pairs]
        if self.is_present.all():
            return None
        return [NO_HOLE if is_present else HOLE for is_present in self.is_present]

    def centring(self, among: np.ndarray) -> _Entries:
        """From rows to a multiple of their values less the mean `among`; so a hole is zero."""
        count, total = max(int(self.is_present[among].sum()), 1), self.numerators[among].sum()
        return lambda rows: np.where(
            self.is_present[rows], count * self.numerators[rows] - total, 0
        )

    def _mean_and_variance(
        self, count: int, total: int, squares: int
    ) -> tuple[Fraction | None, Fraction | None]:
        if not count:
            return None, None
        scale = count * self.denominator
        return Fraction(total, scale), Fraction(count * squares - total**2, scale**2)


def counted_columns(columns: list[Column], numbers: list[Numbers]) -> dict[str, list[str]]:
    """The cells of everything that is counted as a category, by its column's name."""
    counted = {each.name: each.cells for each in columns if each.role == CATEGORY}
    return counted | {each.column.name: cells for each in numbers if (cells := each.as_category())}


def count_levels(column: str, cells: list[str], labels: list[int], parts: int) -> list[Level]:
    """Of the values that two or more rows have, the commonest first."""
    counts = Counter(zip(cells, labels, strict=True))
    return [
        Level(column, value or HOLE, [counts[value, part] for part in range(parts)])
        for value, total in Counter(cells).most_common()
        if total > 1
    ]


def split_groups(groups: np.ndarray, labels: np.ndarray) -> int:
    """The number of groups with rows in more than one part."""
    pairs = np.unique(np.column_stack([groups, labels]), axis=0)
    return int((np.bincount(pairs[:, 0]) > 1).sum())


@dataclass(frozen=True)
class Norms:
    """Each part's least and largest share of any direction, and the heaviest group's leverage."""

    parts: list[Extremes]
    delta: Interval

    def excess(self, shares: list[Fraction]) -> Interval:
        return bounds.largest(
            Interval(part.largest.lower - share, min(part.largest.upper, Fraction(1)) - share)
            for part, share in zip(self.parts, shares, strict=True)
        )


def prove_norms(numbers: list[Numbers], members: list[np.ndarray], groups: np.ndarray) -> Norms:
    """Of the members' numbers beside a column of ones, with each hole at its column's mean."""
    among, rank = np.concatenate(members), len(numbers) + 1
    require_at_most("the number of columns of numbers", len(numbers), MAX_RANK - 1)
    require_affordable("it", work=_SECONDS_A_PENCIL * len(members) * rank**3, max_work=MAX_WORK)
    columns = [_ones, *(column.centring(among) for column in numbers)]
    sums = [_gram(columns, rows) for rows in members]
    total = sum(sums[1:], sums[0])
    kept = spanning_columns(total)
    square = np.ix_(kept, kept)
    transform = whitener(total[square])

    def whitened(gram: ExactArray) -> ExactArray:
        return transform.adjoint() @ gram[square] @ transform

    leverages = np.bincount(groups[among], _leverages([columns[at] for at in kept], among))
    heaviest = sum(whitened(_gram(columns, among[groups[among] == leverages.argmax()])).diagonal())
    near_identity = whitened(total)
    spectrum = matrix_extremes(near_identity)
    delta = Interval(heaviest / spectrum.largest.upper, heaviest / spectrum.least.lower)
    return Norms([sum_extremes(near_identity, whitened(each)) for each in sums], delta)


def _ones(rows: np.ndarray) -> np.ndarray:
    return np.ones(len(rows), dtype=int).astype(object)


def _gram(columns: list[_Entries], rows: np.ndarray) -> ExactArray:
    total = np.zeros((len(columns),) * 2, dtype=int).astype(object)
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        block = np.column_stack([column(rows[start : start + _ROWS_AT_ONCE]) for column in columns])
        total += ExactArray(block).gram().real
    return ExactArray(total)


def _leverages(columns: list[_Entries], rows: np.ndarray) -> np.ndarray:
    """In floating point. A wrong choice of the heaviest group only makes the bound stricter."""
    exact = (column(rows) for column in columns)
    floats = np.column_stack([(each / abs(each).max()).astype(float) for each in exact])
    return np.asarray((np.linalg.qr(floats)[0] ** 2).sum(axis=1))
