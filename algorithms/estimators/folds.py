"""Balanced splits as cross-validation for scikit-learn."""

from collections.abc import Hashable, Iterator
from typing import Any, ClassVar

import numpy as np
from sklearn.model_selection import BaseCrossValidator
from sklearn.utils import check_consistent_length, check_random_state

from algorithms.partitions.balanced.columns import named_columns
from algorithms.partitions.balanced.split import balanced_split
from polynomials.limits import require_count

# The classes are entered as many times as there are features, up to this, so that they come first.
_MOST_CLASS_COPIES = 30


class BalancedKFold(BaseCrossValidator):
    """K-fold cross-validation whose folds look alike, in the features and in the target.

    It stratifies by a target's classes as `StratifiedKFold` does, balances a numeric target's mean
    and deviation, and keeps groups together as `GroupKFold` does.

    Parameters
    ----------
    n_splits : int, default 5
        The number of folds.
    random_state : int or numpy.random.RandomState, optional
        With an int, every call of `split` gives the same folds.

    Notes
    -----
    The folds are those of `algorithms.balanced_split`, with its limits and cost. Scores vary less
    between such folds than between random ones, so their spread is no estimate of a score's error.

    Examples
    --------
    >>> X, y = np.arange(12).reshape(-1, 1), np.array([0, 0, 1] * 4)
    >>> [int(y[test].sum()) for _, test in BalancedKFold(4, random_state=0).split(X, y)]
    [1, 1, 1, 1]
    """

    # With metadata routing turned on, scikit-learn passes the groups only if they are asked for.
    __metadata_request__split: ClassVar[dict[str, bool]] = {"groups": True}

    def __init__(self, n_splits: int = 5, *, random_state: Any = None) -> None:
        require_count("n_splits", n_splits, least=2)
        self.n_splits = n_splits
        self.random_state = random_state

    def get_n_splits(self, X: Any = None, y: Any = None, groups: Any = None) -> int:
        """The number of folds. The arguments are ignored."""
        return self.n_splits

    def _iter_test_indices(
        self, X: Any = None, y: Any = None, groups: Any = None
    ) -> Iterator[np.ndarray]:
        check_consistent_length(X, y, groups)
        if getattr(X, "ndim", 2) > 2:
            X = np.reshape(X, (len(X), -1))
        columns = [column for _, column in named_columns(X)]
        copies = min(len(columns), _MOST_CLASS_COPIES)
        for _, target in [] if y is None else named_columns(y):
            columns.append(target)
            classes = [str(value) for value in target]
            if len(set(classes)) * self.n_splits <= len(classes):
                columns += [classes] * copies
        table: dict[Hashable, Any] = dict(enumerate(columns))
        seed = check_random_state(self.random_state).randint(2**31)
        labels = balanced_split(table, self.n_splits, groups, seed).labels
        for fold in range(self.n_splits):
            yield np.flatnonzero(labels == fold)
