"""Parts of a table with matching counts, means and covariances."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from algorithms.descent import read_only
from algorithms.partitions.balanced import search, shares
from algorithms.partitions.balanced.columns import group_codes, named_columns, sort_columns
from algorithms.partitions.balanced.energy import Energy
from algorithms.partitions.balanced.features import (
    MAX_DIRECTIONS,
    categories_of,
    features_of,
    find_dominant,
    indicators,
)
from algorithms.partitions.balanced.gaps import Gaps, count_error, random_labels
from algorithms.targets import Seed, generator
from polynomials.limits import MAX_WORK, Progress, require_affordable

# The search aims below this share of the median gap of random splits, which is only estimated.
_OF_CHANCE = 0.7
_SECONDS_A_PRODUCT = 1e-10


@dataclass(frozen=True, eq=False)
class BalancedSplit:
    """The answer of `balanced_split`: each row's part, and how alike the parts are.

    Attributes
    ----------
    labels : ndarray of int
        The row at position i is in part ``labels[i]``, counted from 0.
    dominant : ndarray of int
        The positions of the outlying rows, which are often mistakes. They are spread over the
        parts, and the other rows are balanced without them.
    ignored : tuple
        The names of the text columns in which no value repeats, so that nothing can be balanced.
    count_error : float
        The most that any category's count in a part is off that part's share of it. Below 1,
        every count is its share rounded down or up.
    mean_gap, deviation_gap : float
        The most that two parts differ in a column's mean, and in its standard deviation, as a
        multiple of the column's standard deviation, in floating point. Dominant rows and missing
        values are left out.
    """

    labels: np.ndarray
    dominant: np.ndarray
    ignored: tuple[Hashable, ...]
    count_error: float
    mean_gap: float
    deviation_gap: float


def balanced_split(
    table: Any,
    sizes: int | Sequence[float | Fraction] = 2,
    groups: Any = None,
    rng: Seed = None,
    *,
    progress: Progress | None = None,
) -> BalancedSplit:
    """Split a table's rows into parts that look alike: trial arms, batches or folds.

    Parameters
    ----------
    table : DataFrame, array_like or mapping of columns
        Numbers, dates, text, categories and booleans, with or without missing values.
    sizes : int or sequence of float, default 2
        The number of equal parts, up to 1,000; or numbers in proportion to the parts' sizes.
    groups : array_like or column name, optional
        A label for each row. Rows with the same label stay together.
    rng : int or numpy.random.Generator, optional
        Different seeds give different splits.
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    BalancedSplit
        The labels, the dominant rows, and the imbalance that is left.

    Raises
    ------
    ValueError
        If the table is empty or has an infinite or complex number, or a part would be empty.
    TooLargeError
        If the table has over 50 million cells, or is past the limit of work or memory.

    Notes
    -----
    Each part has its share of the rows, rounded down or up; with groups, as nearly as they allow.
    The rest is a search by annealing, with no guarantee. It balances the count of every category,
    of each value in a column that has just two, and of missing values; each column's mean and
    standard deviation; and the covariances of up to 200 principal components. A data frame's types
    decide what is a category, so give numeric codes the type ``category``. ``experiment=balance``
    proves what the search reaches.

    Offsetting one wild value would distort all the others. So such *dominant* rows are spread over
    the parts, and the rest are balanced among themselves.

    The search works on 2,000 of the m rows at a time, for about a second each, and does so
    3 sqrt(m / 2,000) times.

    Examples
    --------
    >>> table = {"site": ["a", "a", "b", "b"], "age": [30, 50, 52, 28]}
    >>> split = balanced_split(table, rng=0)
    >>> bool(split.labels[0] == split.labels[2]), split.count_error
    (True, 0.0)
    """
    exact_shares, rng = shares.shares_of(sizes), generator(rng)
    named, groups = _without_groups(named_columns(table), groups)
    columns = sort_columns(named)
    count, parts, fractions = columns.count, len(exact_shares), np.array(exact_shares, dtype=float)
    codes = np.arange(count) if groups is None else group_codes(groups, count)
    categories = categories_of(columns)
    levels = indicators(categories, count).shape[1]
    _require_searchable(count, len(columns.numbers), levels, parts, codes.max() + 1 < count)
    if codes.max() + 1 < count:
        start = shares.dealt_groups(fractions, np.bincount(codes), rng)
    else:
        codes = np.arange(count)
        start = shares.dealt_rows(shares.whole_sizes(exact_shares, count, rng), categories, rng)

    is_dominant = find_dominant(columns, parts)
    features = features_of(columns, is_dominant, parts)
    gaps = Gaps([np.where(is_dominant, np.nan, column) for column in columns.numbers], count, parts)
    against_chance = _against_chance(gaps, start, codes, rng)
    energy = Energy(features, codes, fractions)
    labels = search.search(energy, start, features.sources, against_chance, rng, progress)[codes]

    mean_gap, deviation_gap = gaps.of(labels).max(axis=1, initial=0).tolist()
    return BalancedSplit(
        read_only(labels),
        read_only(np.flatnonzero(is_dominant)),
        tuple(columns.ignored),
        max((count_error(each, labels, fractions) for each in categories), default=0.0),
        mean_gap,
        deviation_gap,
    )


def _without_groups(
    named: list[tuple[Hashable, Any]], groups: Any
) -> tuple[list[tuple[Hashable, Any]], Any]:
    """If `groups` names a column, the other columns and that one."""
    if not isinstance(groups, str | int):
        return named, groups
    if groups not in (by_name := dict(named)):
        raise ValueError(f"groups is {groups!r}, but the table has no such column")
    others = [(name, column) for name, column in named if name != groups]
    return others or [(0, np.zeros(len(by_name[groups])))], by_name[groups]


def _require_searchable(count: int, width: int, levels: int, parts: int, has_groups: bool) -> None:
    directions, pool = min(width, MAX_DIRECTIONS, count), min(count, search.POOL)
    a_round = (count + parts * pool) * (directions**2 + 5 * width) + 3 * pool**2 * width
    products = 3 * count * width * min(count, width) + search.rounds_for(count) * a_round
    floats = 14 * count * width + 3 * parts * (count + levels + directions**2)
    require_affordable(
        "the search",
        work=_SECONDS_A_PRODUCT * products,
        max_work=MAX_WORK,
        memory=8 * (floats + has_groups * pool * directions**2),
    )


def _against_chance(
    gaps: Gaps, start: np.ndarray, codes: np.ndarray, rng: np.random.Generator
) -> Callable[[np.ndarray], np.ndarray]:
    """Only a small table can end worse than chance, so only there is the comparison made."""
    if len(start) > search.POOL:
        return lambda labels: np.zeros(0)
    typical = np.median([gaps.of(each) for each in random_labels(start[codes], codes, rng)], axis=0)
    acceptable = _OF_CHANCE * typical + 1e-6
    return lambda labels: (gaps.of(labels[codes]) / acceptable).max(axis=0)
