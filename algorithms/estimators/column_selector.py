"""Column selection as a feature selector for scikit-learn."""

from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from algorithms.columns.fewest import fewest_columns
from algorithms.columns.selection import select_columns
from polynomials.limits import MAX_WORK


class ColumnSelector(SelectorMixin, BaseEstimator):
    """Keep the features from which all of them are best reconstructed, by least squares.

    It is unsupervised, like PCA, but its outputs are original features under their own names.
    Features are neither centred nor scaled; put a `StandardScaler` before it for that.

    Parameters
    ----------
    n_features_to_select : int or float, optional
        A count, or a share of the features. By default half of them, unless `tolerance` is given.
    tolerance : float, optional
        In place of a count: keep as few as leave this share of the data's norm as error.
    rank : int, optional
        Choose for a reconstruction of this rank. By default it is the number of features kept.
    norm : {"frobenius", "spectral"}, default "frobenius"
        The norm of the error.
    refine : bool, default True
        Improve the choice by swaps. With `tolerance` that is always done.
    method : {"auto", "svd", "top_k", "randomized"}, default "auto"
        As for `algorithms.select_columns`.
    random_state : int or numpy.random.RandomState, optional
        The source of randomness for "randomized".
    max_work : float, default 600
        The limit on the work of a fit, in rough seconds.

    Attributes
    ----------
    columns_ : ndarray of int
        The indices of the features that are kept, ascending. If the data's rank is below the count,
        the first of the other features make it up, so that the output always has that width.
    error_ : float
        The norm of what the reconstruction leaves of the training data.
    n_features_in_ : int
    feature_names_in_ : ndarray of str
        If the data had names.

    Notes
    -----
    The guarantees and costs are those of `algorithms.select_columns` and
    `algorithms.fewest_columns`. Sparse data stays sparse.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"a": [1, 0, 2], "twice a": [2, 0, 4], "b": [0, 3, 1]})
    >>> ColumnSelector(2).fit(table).get_feature_names_out().tolist()
    ['twice a', 'b']
    """

    def __init__(
        self,
        n_features_to_select: int | float | None = None,
        *,
        tolerance: float | None = None,
        rank: int | None = None,
        norm: str = "frobenius",
        refine: bool = True,
        method: str = "auto",
        random_state: int | np.random.RandomState | None = None,
        max_work: float = MAX_WORK,
    ) -> None:
        self.n_features_to_select = n_features_to_select
        self.tolerance = tolerance
        self.rank = rank
        self.norm = norm
        self.refine = refine
        self.method = method
        self.random_state = random_state
        self.max_work = max_work

    def fit(self, X: ArrayLike | scipy.sparse.sparray, y: ArrayLike | None = None) -> Self:
        """Choose the features.

        Parameters
        ----------
        X : (n_samples, n_features) array_like, data frame or sparse matrix
        y : ignored

        Returns
        -------
        ColumnSelector
            This one.

        Raises
        ------
        ValueError
            If the data is zero or not finite, or a parameter is out of range.
        TooLargeError
            If the work is above `max_work`.
        """
        data = validate_data(self, X, accept_sparse="csc", dtype=np.float64)
        is_random = self.method == "randomized"
        seed = check_random_state(self.random_state).randint(2**31 - 1) if is_random else 0
        options: dict[str, Any] = {"method": self.method, "rng": seed, "max_work": self.max_work}
        if self.tolerance is None:
            count = self._count()
            rank = count if self.rank is None else self.rank
            if not isinstance(rank, Integral) or not 1 <= rank <= count:
                raise ValueError(f"rank must be from 1 to the {count} features kept, not {rank!r}")
            found = select_columns(data, rank, count, self.norm, self.refine, **options)
        elif self.n_features_to_select is None and self.rank is None:
            found = fewest_columns(data, self.tolerance, self.norm, **options)
            count = len(found.columns)
        else:
            raise ValueError("tolerance decides the count; leave out n_features_to_select and rank")
        others = np.setdiff1d(np.arange(self.n_features_in_), found.columns)
        self.columns_ = np.union1d(found.columns, others[: count - len(found.columns)])
        self.error_ = found.error
        return self

    def _count(self) -> int:
        asked, total = self.n_features_to_select, int(self.n_features_in_)
        asked = 0.5 if asked is None else asked
        if isinstance(asked, Integral):
            if not isinstance(asked, bool) and 1 <= asked <= total:
                return int(asked)
        elif isinstance(asked, Real) and 0 < asked <= 1:
            return max(1, int(asked * total))
        raise ValueError(
            f"n_features_to_select must be a count from 1 to n_features={total}, or a share above "
            f"0 and up to 1, not {asked!r}"
        )

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return np.isin(np.arange(self.n_features_in_), self.columns_)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
