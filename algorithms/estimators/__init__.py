"""Estimators for scikit-learn, which is the extra `sklearn`."""

from importlib.util import find_spec

if find_spec("sklearn") is None:
    raise ModuleNotFoundError(
        "algorithms.estimators needs scikit-learn: pip install 'barrierlab[sklearn]'",
        name="sklearn",
    )

from algorithms.estimators.column_selector import ColumnSelector
from algorithms.estimators.folds import BalancedKFold

__all__ = ["BalancedKFold", "ColumnSelector"]
