"""What a split balances: features of the rows, whose sums each part should have its share of.

The features of numbers are centred, so equal sums mean equal means whatever the sizes. They are
zero at a hole, and at a dominant row. Dominant rows have features of their own, so they are
balanced against each other, and the other rows are never moved to offset them.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse
import scipy.stats

from algorithms.partitions.balanced.columns import MISSING, Columns
from algorithms.partitions.balanced.gaps import standardized
from algorithms.partitions.dominance import dominant_rows

MAX_DIRECTIONS = 200
# The weights of the joint means and of each column's own moments, for each direction whose
# covariances are balanced. Fitted on Gaussian tables, where they trade the two aims.
_JOINT_MEAN_WEIGHT, _COLUMN_WEIGHT = 0.78, 0.1
_LEAST_DIRECTIONS, _COLUMN_HEAD_START = 4, 30
# A column that is less like its ranks than this has its ranks balanced too, which protects the
# bulk of it from its tail.
_SKEWED = 0.9
# So many of the commonest categories join the covariances, so that numbers balance within them.
_COMMON_LEVELS, _ROWS_IN_COMMON_LEVEL = 12, 10
_MOST_DOMINANT, _DOMINANCE_TRIES, _WILDEST = 0.2, 10, 50


@dataclass(frozen=True)
class Features:
    """For each row: `linear` features, `counted` ones, and the products of `directions`.

    The products of a row z are z z^T - I if it `is_ordinary`, and zero if it is dominant.
    `linear[:, at]` comes from the column of numbers `sources[at]`, or from none if that is -1.
    """

    linear: np.ndarray
    sources: np.ndarray
    directions: np.ndarray
    is_ordinary: np.ndarray
    counted: scipy.sparse.csr_array


def find_dominant(columns: Columns, parts: int) -> np.ndarray:
    """Rows that outweigh half a part's share of the rest, in one column or in a direction.

    In a table that is wild throughout, only the wildest count.
    """
    varied = [column for column in columns.numbers if _levels(column) > 2]
    limit = 0.5 / parts
    for _ in range(_DOMINANCE_TRIES):
        is_dominant = _heavier_than(limit, varied, columns.count)
        if is_dominant.mean() <= _MOST_DOMINANT:
            return is_dominant
        limit *= 4
    return np.zeros(columns.count, dtype=bool)


def _heavier_than(limit: float, numbers: list[np.ndarray], count: int) -> np.ndarray:
    is_heavy, ones = np.zeros(count, dtype=bool), np.ones(count)
    for column in numbers:
        present = ~np.isnan(column)
        is_heavy[present] |= dominant_rows(np.column_stack([ones, column])[present], limit)
    rest = ~is_heavy
    if 1 < len(numbers) <= MAX_DIRECTIONS:
        joint = np.column_stack([ones[rest], *(standardized(column[rest]) for column in numbers)])
        is_heavy[rest] = dominant_rows(joint, limit)
    return is_heavy


def categories_of(columns: Columns) -> list[np.ndarray]:
    """The categories, the columns of two values, and the patterns of holes in numbers."""
    two_valued = [
        np.where(np.isnan(column), MISSING, column == np.nanmax(column))
        for column in columns.numbers
        if _levels(column) == 2
    ]
    holes = {np.isnan(column).tobytes(): np.isnan(column) for column in columns.numbers}
    return [*columns.categories, *two_valued, *(h.astype(int) for h in holes.values() if h.any())]


def indicators(categories: list[np.ndarray], count: int) -> scipy.sparse.csr_array:
    """A column for each level that two or more rows have, a hole included."""
    blocks = [scipy.sparse.csr_array((count, 0))]
    for codes in categories:
        block = scipy.sparse.csr_array((np.ones(count), (np.arange(count), codes - MISSING)))
        blocks.append(block[:, np.flatnonzero(block.sum(axis=0) > 1)])
    return scipy.sparse.csr_array(scipy.sparse.hstack(blocks, format="csr"))


def features_of(columns: Columns, is_dominant: np.ndarray, parts: int) -> Features:
    count, is_ordinary = columns.count, ~is_dominant
    numbers = [np.where(is_ordinary, column, np.nan) for column in columns.numbers]
    categories = categories_of(columns)
    levels = _common_levels(indicators(categories, count), is_ordinary, parts)
    whitened = _whitened([standardized(column) for column in numbers + levels], is_ordinary)
    directions = whitened[:, :MAX_DIRECTIONS] if numbers else whitened[:, :0]
    weight = _LEAST_DIRECTIONS + directions.shape[1]

    linear, sources = [np.sqrt(_JOINT_MEAN_WEIGHT * weight) * whitened], [-1] * whitened.shape[1]
    for at, column in enumerate(numbers):
        for moment in _moments(column):
            linear.append(np.sqrt(_COLUMN_WEIGHT * (weight + _COLUMN_HEAD_START)) * moment[:, None])
            sources.append(at)
    if is_dominant.any():
        categories.append(is_dominant.astype(int))
        linear.append(np.sqrt(weight) * _among_dominant(columns.numbers, is_dominant))
        sources += [-1] * linear[-1].shape[1]
    counted = indicators(categories, count)
    return Features(np.hstack(linear), np.array(sources, int), directions, is_ordinary, counted)


def _levels(column: np.ndarray) -> int:
    """The number of distinct values, or 3 if there are more."""
    present = column[~np.isnan(column)]
    if not len(present) or (least := present.min()) == (largest := present.max()):
        return min(len(present), 1)
    return 3 if ((present > least) & (present < largest)).any() else 2


def _moments(column: np.ndarray) -> list[np.ndarray]:
    if _levels(column) < 3:
        return [standardized(column)]
    holes = np.where(np.isnan(column), np.nan, 0)
    values = standardized(column)
    ranks = standardized(scipy.stats.rankdata(values + holes, nan_policy="omit"))
    bases = [values, ranks] if values @ ranks < _SKEWED * (values @ values) else [values]
    return [moment for base in bases for moment in (base, standardized(base**2 + holes))]


def _common_levels(
    levels: scipy.sparse.csr_array, is_ordinary: np.ndarray, parts: int
) -> list[np.ndarray]:
    totals = levels.sum(axis=0)
    rarer = np.minimum(totals, len(is_ordinary) - totals)
    chosen = np.argsort(-rarer, kind="stable")[:_COMMON_LEVELS]
    dense = levels[:, chosen[rarer[chosen] >= _ROWS_IN_COMMON_LEVEL * parts]].toarray()
    return list(np.where(is_ordinary, dense.T, np.nan))


def _whitened(columns: list[np.ndarray], is_ordinary: np.ndarray) -> np.ndarray:
    """The principal components at unit variance, the largest first.

    Whitened in as many dimensions as rows, all splits look alike; so there are at most half that.
    """
    if not columns:
        return np.zeros((len(is_ordinary), 0))
    table, ordinary = np.column_stack(columns), int(is_ordinary.sum())
    is_tall = len(table) >= len(columns)
    spectrum, basis = np.linalg.eigh(table.T @ table if is_tall else table @ table.T)
    kept = np.flatnonzero(spectrum > 1e-10 * spectrum[-1])[::-1][: ordinary // 2]
    components = table @ (basis[:, kept] / np.sqrt(spectrum[kept])) if is_tall else basis[:, kept]
    return np.asarray(np.sqrt(ordinary) * components * is_ordinary[:, None])


def _among_dominant(numbers: list[np.ndarray], is_dominant: np.ndarray) -> np.ndarray:
    """For each of the wildest values: those in its column that are no wilder, and their squares.

    So they are spread out at every scale, and the lesser are not heaped up to offset the greatest.
    """
    rows = np.flatnonzero(is_dominant)
    offsets = np.nan_to_num(np.column_stack([column[rows] for column in numbers]))
    spreads = [abs(np.nan_to_num(column[~is_dominant])).mean() for column in numbers]
    with np.errstate(all="ignore"):
        wildness = np.nan_to_num(abs(offsets) / spreads)
    wildest = np.argsort(-wildness.max(axis=1), kind="stable")[:_WILDEST]
    features = np.zeros((len(is_dominant), 2, len(wildest)))
    for at, row in enumerate(wildest):
        values = offsets[:, wildness[row].argmax()]
        lesser = np.where(abs(values) <= abs(values[row]), values, 0) / (abs(values[row]) or 1)
        features[rows, :, at] = np.column_stack([lesser, lesser**2])
    return features.reshape(len(is_dominant), -1)
