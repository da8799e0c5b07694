import numpy as np
import pytest
import sklearn
from sklearn.datasets import load_diabetes, load_iris
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score

from algorithms.estimators import BalancedKFold


def test_folds_cover_the_rows_and_stratify():
    X, y = load_iris(return_X_y=True, as_frame=True)
    folds = list(BalancedKFold(5, random_state=0).split(X, y))
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(150))
    for train, test in folds:
        assert (len(train), list(np.bincount(y[test]))) == (120, [10, 10, 10])


def test_classes_come_before_many_binary_features():
    rng = np.random.default_rng(0)
    X, y = rng.integers(2, size=(120, 40)), rng.choice(["a", "b", "c"], 120, p=[0.6, 0.3, 0.1])
    tests = [y[test] for _, test in BalancedKFold(4, random_state=0).split(X, y)]
    assert np.ptp([[(each == kind).sum() for kind in "abc"] for each in tests], axis=0).max() <= 1


def test_scores_vary_less_than_between_random_folds():
    X, y = load_diabetes(return_X_y=True)
    ours = cross_val_score(Ridge(0.1), X, y, cv=BalancedKFold(random_state=0))
    random = [
        cross_val_score(Ridge(0.1), X, y, cv=KFold(shuffle=True, random_state=seed)).std()
        for seed in range(9)
    ]
    assert ours.std() < np.median(random) / 2


@pytest.mark.parametrize("routing", [False, True])
def test_groups_reach_it_through_a_search(routing):
    rng = np.random.default_rng(0)
    X, y, groups = rng.normal(size=(60, 2)), rng.normal(size=60), rng.integers(15, size=60)
    cv = BalancedKFold(3, random_state=0)
    with sklearn.config_context(enable_metadata_routing=routing):
        search = GridSearchCV(Ridge(), {"alpha": [1]}, cv=cv).fit(X, y, groups=groups)
    folds = list(cv.split(X, y, groups))
    assert search.best_score_ == pytest.approx(cross_val_score(Ridge(), X, y, cv=folds).mean())
    assert not any(set(groups[train]) & set(groups[test]) for train, test in folds)
    assert repr(cv) == "BalancedKFold(n_splits=3, random_state=0)"
