import tracemalloc

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from algorithms import select_columns
from algorithms.columns.pivoting import first_pivots
from algorithms.columns.subspaces import power_rounds
from harness.topics.columns.instances import LOW_RANK, decaying
from polynomials import TooLargeError
from tests.oracles import column_errors, integer_rows

METHODS = ["svd", "top_k", "randomized"]


def factor(method, matrix, k, r):
    lower = 1 - (k / r) ** 0.5
    if method == "svd":
        return np.hypot(1, (1 + ((np.linalg.matrix_rank(matrix) - k) / r) ** 0.5) / lower)
    return (1 + (matrix.shape[1] / r) ** 0.5) / lower * (1.92 if method == "randomized" else 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", LOW_RANK)
def test_the_reconstruction_is_in_the_span_and_within_the_bound(family, method):
    matrix = LOW_RANK[family](25, 60, np.random.default_rng(0))
    found = select_columns(matrix, 4, 9, method=method, rng=1)
    matrix = matrix.toarray() if family == "sparse" else matrix
    error, span = column_errors(matrix, found.columns, 4)
    floor = np.linalg.svd(matrix)[1][4]
    assert len(set(found.columns)) == len(found.weights) <= 9
    assert span <= factor(method, matrix, 4, 9) * floor
    assert np.linalg.matrix_rank(found.reconstruction) == 4
    assert np.linalg.norm(matrix - found.reconstruction, 2) == pytest.approx(error)
    assert found.error == pytest.approx(error)
    sampled = found.directions[found.columns, :4] * np.sqrt(found.weights)[:, None]
    assert np.linalg.svd(sampled)[1][-1] >= 1 - (4 / 9) ** 0.5


@given(
    st.integers(0, 10**6),
    st.tuples(st.integers(1, 9), st.integers(1, 14)),
    st.tuples(st.integers(1, 5), st.integers(1, 5)),
    st.sampled_from(METHODS),
    st.booleans(),
)
def test_refining_never_loses_to_pivoted_qr(seed, shape, sizes, method, is_complex):
    k, r = sizes[0], sum(sizes)
    matrix = integer_rows(seed, shape, is_complex=is_complex)
    matrix = np.c_[matrix, matrix[:, :2], np.zeros(shape[0]), np.ones(shape[0])]
    original = matrix.copy()
    found = select_columns(matrix, k, r, method=method, refine=True, rng=seed)
    ours = column_errors(matrix, found.columns, k)
    theirs = column_errors(matrix, scipy.linalg.qr(matrix, pivoting=True)[2][:r], k)
    assert len(found.columns) <= r
    assert matrix[:, found.columns].any(axis=0).all()
    assert (np.array(ours) <= np.array(theirs) + 1e-9).all()
    assert np.array_equal(matrix, original)


def test_refining_gains_where_the_longest_columns_mislead():
    rng = np.random.default_rng(0)
    bulk = rng.normal(size=(30, 3)) @ rng.normal(size=(3, 300))
    matrix = np.c_[bulk + 0.01 * rng.normal(size=bulk.shape), 30 * np.eye(30)[:, :6]]
    theirs = column_errors(matrix, scipy.linalg.qr(matrix, pivoting=True)[2][:5], 3)[0]
    assert select_columns(matrix, 3, 5, refine=True).error < 0.5 * theirs


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [3, 7, 500])
def test_k_at_or_above_the_rank_gives_the_matrix_back(method, k):
    matrix = integer_rows(0, (20, 3)) @ integer_rows(1, (3, 40))
    found = select_columns(matrix, k, k + 1, method=method, rng=0)
    assert found.reconstruction == pytest.approx(matrix, abs=1e-9)


@pytest.mark.parametrize("method", ["top_k", "randomized"])
def test_a_sparse_matrix_is_never_made_dense(method):
    rng = np.random.default_rng(0)
    matrix = scipy.sparse.random_array((6_000, 8_000), density=3e-4, rng=rng, format="csr")
    matrix += scipy.sparse.diags_array([50.0, 40, 30] + [0] * 5_997, shape=matrix.shape)
    tracemalloc.start()
    found = select_columns(matrix, 3, 5, method=method, refine=True, rng=rng)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert {0, 1, 2} <= set(found.columns)
    assert found.error < 4
    assert peak < 6_000 * 8_000


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_units_do_not_matter(scale):
    matrix = decaying(12, 30, np.random.default_rng(0)) / 1e5
    plain, scaled = (select_columns(matrix * s, 2, 5, refine=True) for s in (1, scale))
    assert scaled.error / scale == pytest.approx(plain.error)


@pytest.mark.parametrize("decades", [0, 12])
def test_the_truncated_pivoting_agrees_with_lapack(decades):
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(12, 12)) * np.logspace(0, -decades, 12) @ rng.normal(size=(12, 50))
    expected = scipy.linalg.qr(matrix, pivoting=True)[2][:10]
    assert np.array_equal(first_pivots(scipy.sparse.csc_array(matrix), 10), expected)


def test_the_power_scheme_takes_the_fewest_rounds_that_its_lemma_allows():
    constant = 1 + (20 / 19) ** 0.5 + np.e * 40**0.5 / 20 * 1980**0.5
    rounds = power_rounds(20, 20, 2000, 0.5)
    assert (
        constant ** (1 / (2 * rounds + 1)) <= 1 + 0.5 / 2**0.5 < constant ** (1 / (2 * rounds - 1))
    )


@pytest.mark.parametrize(
    ("matrix", "k", "r", "options", "cause"),
    [
        (np.eye(5), 3, 3, {}, "r must be above k"),
        (np.eye(5), 0, 3, {}, "k must be"),
        (np.eye(5), 1.5, 3, {}, "k must be"),
        (np.zeros((3, 3)), 1, 2, {}, "every entry is zero"),
        (np.array([[1, np.nan]]), 1, 2, {}, "finite"),
        (np.ones(4), 1, 2, {}, "shape"),
        ([[1, 2], [3]], 1, 2, {}, "differ in length"),
        (np.eye(5), 1, 2, {"method": "best"}, "method"),
        (np.eye(5), 1, 2, {"epsilon": 0}, "epsilon"),
        (np.eye(5), 1, 2, {"rng": "x"}, "rng"),
    ],
)
def test_bad_input_is_named(matrix, k, r, options, cause):
    with pytest.raises(ValueError, match=cause):
        select_columns(matrix, k, r, **options)


def test_a_full_svd_that_would_fill_the_memory_is_refused():
    with pytest.raises(TooLargeError, match="GiB"):
        select_columns(scipy.sparse.eye_array(100_000), 2, 4, method="svd")
