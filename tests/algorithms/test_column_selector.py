import numpy as np
import pandas as pd
import pytest
import scipy.sparse

pytest.importorskip("sklearn")

from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from algorithms.estimators import ColumnSelector

RNG = np.random.default_rng(0)
SOURCES = RNG.normal(size=(40, 3))
# Three sources, each with a fainter copy, and a constant zero.
FRAME = pd.DataFrame(np.c_[SOURCES, SOURCES / 2, np.zeros(40)], columns=list("abcdefg"))


def test_it_passes_scikit_learns_checks():
    estimator_checks.check_estimator(ColumnSelector(), on_skip=None)
    for check in (
        estimator_checks.check_dataframe_column_names_consistency,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
    ):
        check("ColumnSelector", ColumnSelector(refine=False))


@pytest.mark.parametrize(
    "options", [{"n_features_to_select": 3}, {"tolerance": 1e-6}, {"method": "randomized"}]
)
def test_a_pipeline_keeps_one_copy_of_each_source_under_its_name(options):
    target = SOURCES @ [1, 2, 3]
    model = make_pipeline(ColumnSelector(**options), LinearRegression()).fit(FRAME, target)
    names = model[0].get_feature_names_out()
    assert sorted("abcdef".index(name) % 3 for name in names) == [0, 1, 2]
    assert model.score(FRAME, target) == pytest.approx(1)
    assert model[0].set_output(transform="pandas").transform(FRAME).equals(FRAME[names])


def test_the_width_is_as_asked_above_the_rank_and_sparse_data_stays_sparse():
    selector = ColumnSelector(0.75)
    kept = selector.fit_transform(scipy.sparse.csr_array(FRAME.to_numpy()))
    assert (scipy.sparse.issparse(kept), kept.shape) == (True, (40, 5))
    assert selector.error_ < 1e-12


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"n_features_to_select": 8}, "from 1 to n_features=7"),
        ({"n_features_to_select": 1.5}, "n_features_to_select"),
        ({"n_features_to_select": 2, "tolerance": 0.1}, "tolerance decides"),
        ({"n_features_to_select": 2, "rank": 3}, "rank must be"),
    ],
)
def test_a_bad_parameter_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        ColumnSelector(**options).fit(FRAME)
