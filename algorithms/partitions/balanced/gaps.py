"""How far the parts' counts, means and deviations are apart, in floating point."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse

RANDOM_SPLITS = 200


def standardized(values: np.ndarray) -> np.ndarray:
    """Mean 0 and deviation 1 where there is a value, and 0 at holes and in a constant column."""
    present = values[~np.isnan(values)]
    if not len(present) or present.min() == present.max():
        return np.zeros(len(values))
    scaled = values / abs(present).max()
    return np.asarray(np.nan_to_num((scaled - np.nanmean(scaled)) / np.nanstd(scaled)))


class Gaps:
    """For columns with NaN at holes. A gap is the range over the parts, in the column's deviation.

    A part without a value in a column has no say in that column's gaps.
    """

    def __init__(self, columns: list[np.ndarray], count: int, parts: int) -> None:
        self._parts = parts
        self._powers = np.empty((count, 3, len(columns)))
        for at, column in enumerate(columns):
            values = standardized(column)
            self._powers[:, :, at] = np.column_stack([~np.isnan(column), values, values**2])

    def of(self, labels: np.ndarray) -> np.ndarray:
        """Two rows: the gaps of the means, and of the deviations."""
        count, _, width = self._powers.shape
        members = scipy.sparse.csc_array(
            (np.ones(count), labels, np.arange(count + 1)), shape=(self._parts, count)
        )
        sums = (members @ self._powers.reshape(count, -1)).reshape(self._parts, 3, width)
        counts = np.maximum(sums[:, 0], 1)
        means = sums[:, 1] / counts
        moments = np.array([means, np.sqrt(np.maximum(sums[:, 2] / counts - means**2, 0))])
        has_values = sums[:, 0] > 0
        largest = moments.max(axis=1, where=has_values, initial=-np.inf)
        least = moments.min(axis=1, where=has_values, initial=np.inf)
        return np.asarray(np.maximum(largest - least, 0))


def count_error(codes: np.ndarray, labels: np.ndarray, shares: np.ndarray) -> float:
    """The most that a part's count of a value is off its share, over values that are repeated."""
    codes = codes - codes.min()
    is_repeated = np.bincount(codes) > 1
    rows, levels = is_repeated[codes], np.cumsum(is_repeated) - 1
    cells = levels[codes[rows]] * len(shares) + labels[rows]
    counts = np.bincount(cells, minlength=is_repeated.sum() * len(shares)).reshape(-1, len(shares))
    return float(abs(counts - np.outer(counts.sum(axis=1), shares)).max(initial=0))


def random_labels(
    labels: np.ndarray, groups: np.ndarray, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Splits in which the groups have their parts shuffled."""
    of_groups = np.zeros(groups.max() + 1, dtype=int)
    of_groups[groups] = labels
    for _ in range(RANDOM_SPLITS):
        yield rng.permutation(of_groups)[groups]
