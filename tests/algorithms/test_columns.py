import tracemalloc
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import cur, fewest_columns, select_columns
from algorithms.columns import refinement
from algorithms.columns.errors import error_norm
from algorithms.columns.interpolation import interpolating_columns
from algorithms.columns.least_squares import LeastSquaresExchange
from algorithms.columns.pivoting import first_pivots
from algorithms.columns.subspaces import power_rounds
from algorithms.columns.work import Work
from harness.topics.columns.instances import LOW_RANK, decaying, kahan, kernel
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
    assert np.array_equal(first_pivots(scipy.sparse.csc_array(matrix), 10, Work(1)), expected)


def test_the_power_scheme_takes_the_fewest_rounds_that_its_lemma_allows():
    constant = 1 + (20 / 19) ** 0.5 + np.e * 40**0.5 / 20 * 1980**0.5
    rounds = power_rounds(20, 20, 2000, 0.5)
    assert (
        constant ** (1 / (2 * rounds + 1)) <= 1 + 0.5 / 2**0.5 < constant ** (1 / (2 * rounds - 1))
    )


@pytest.mark.parametrize(
    ("matrix", "k", "r", "options", "cause"),
    [
        (np.eye(5), 3, 2, {}, "r must be at least k"),
        (np.eye(5), 1, 2, {"norm": "nuclear"}, "norm must be one of spectral, frobenius"),
        (np.eye(5), 1, 2, {"max_work": "long"}, "max_work"),
        (pd.DataFrame({"x": [1, 2], "who": ["a", "b"]}), 1, 1, {}, "'who' does not hold numbers"),
        (pd.DataFrame({"x": [1, 2], "y": [1, None]}), 1, 1, {}, "'y' has a missing value"),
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


def frobenius_error(matrix, columns, k):
    chosen = matrix[:, list(columns)]
    left, values, right = np.linalg.svd(chosen @ np.linalg.pinv(chosen) @ matrix, False)
    return np.linalg.norm(matrix - left[:, :k] * values[:k] @ right[:k])


def tridiagonal(size):
    return scipy.sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(size, size))


@pytest.mark.parametrize(("k", "r"), [(4, 4), (2, 18)])
@pytest.mark.parametrize("family", LOW_RANK)
def test_the_frobenius_error_is_within_both_bounds(family, k, r):
    matrix = LOW_RANK[family](25, 60, np.random.default_rng(0))
    found = select_columns(matrix, k, r, "frobenius")
    matrix = matrix.toarray() if family == "sparse" else matrix
    floor = np.linalg.norm(np.linalg.svd(matrix)[1][k:])
    barrier = np.hypot(1, (1 + r**-0.5) / (1 - (k / r) ** 0.5)) if r > k else np.inf
    assert len(found.columns) <= r
    assert found.error == pytest.approx(np.linalg.norm(matrix - found.reconstruction))
    assert found.error <= min((k + 1) ** 0.5, barrier) * floor


@given(st.integers(0, 10**6), st.integers(1, 4), st.booleans())
def test_k_columns_interpolate_any_k_directions_within_the_bound(seed, k, is_complex):
    matrix = integer_rows(seed, (6, 9), is_complex=is_complex) * 3.0 ** np.arange(9)
    directions = np.linalg.qr(integer_rows(seed + 1, (9, k), is_complex=is_complex))[0]
    rows, columns = directions.conj().T, interpolating_columns(matrix, directions, Work(1))
    fit = matrix[:, columns] @ np.linalg.solve(rows[:, columns], rows)
    left_over = np.linalg.norm(matrix - matrix @ directions @ rows)
    assert np.linalg.norm(matrix - fit) <= (k + 1) ** 0.5 * left_over


def test_k_columns_of_a_kahan_matrix_succeed_where_pivoting_fails():
    matrix = kahan(60)
    floor, pivots = np.linalg.svd(matrix)[1][-1], scipy.linalg.qr(matrix, pivoting=True)[2]
    assert select_columns(matrix, 59, 59).error <= 60**0.5 * floor
    assert column_errors(matrix, pivots[:59], 59)[0] > 1000 * floor


@pytest.mark.parametrize("is_complex", [False, True])
def test_no_single_swap_improves_the_least_squares_search(is_complex):
    matrix = decaying(9, 14, np.random.default_rng(0), is_complex=is_complex)
    search = LeastSquaresExchange(matrix, matrix, [0, 1, 2, 3], Work(1))
    for _ in range(10):
        search.sweep(until=1)
    assert search.cost == pytest.approx(frobenius_error(matrix, search.columns, 4) ** 2)
    for kept in combinations(search.columns, 3):
        errors = [frobenius_error(matrix, {*kept, other}, 4) for other in range(14)]
        assert min(errors) ** 2 == pytest.approx(search.cost)


@pytest.mark.parametrize(("k", "r", "slack"), [(3, 3, 1 + 1e-9), (2, 3, 1.01)])
def test_refined_frobenius_columns_match_an_exhaustive_search(k, r, slack):
    matrix = kernel(8, 13, np.random.default_rng(0))
    least = min(frobenius_error(matrix, each, k) for each in combinations(range(13), r))
    assert select_columns(matrix, k, r, "frobenius", True).error <= slack * least


def test_least_squares_swaps_still_gain_where_the_error_is_tiny():
    matrix = kernel(40, 90, np.random.default_rng(0), width=6)
    theirs = np.linalg.norm(scipy.linalg.qr(matrix, pivoting=True)[1][15:])
    assert theirs < 1e-8 * np.linalg.norm(matrix)
    assert select_columns(matrix, 15, 15, "frobenius", True).error < 0.8 * theirs


@pytest.mark.parametrize("r", [4, 8])
def test_the_brisk_search_is_nearly_as_good_as_the_thorough_one(r, monkeypatch):
    matrix = decaying(30, 100, np.random.default_rng(0), is_complex=True)
    thorough = select_columns(matrix, 4, r, refine=True).error
    monkeypatch.setattr(refinement, "_THOROUGH_SWEEP_SECONDS", 0)
    assert select_columns(matrix, 4, r, refine=True).error <= 1.01 * thorough


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([0.5, 0.02, 1e-8]), st.sampled_from(["fro", 2]))
def test_the_fewest_columns_meet_the_error_with_no_more_than_pivoted_qr(seed, tolerance, order):
    matrix = kernel(7, 12, np.random.default_rng(seed))

    def meets(columns):
        rest = matrix - matrix[:, columns] @ np.linalg.lstsq(matrix[:, columns], matrix)[0]
        return np.linalg.norm(rest, order) <= tolerance * np.linalg.norm(matrix, order)

    columns = fewest_columns(matrix, tolerance, "spectral" if order == 2 else "frobenius").columns
    assert meets(columns)
    assert not meets(scipy.linalg.qr(matrix, pivoting=True)[2][: len(columns) - 1])


def test_the_fewest_columns_skip_the_long_ones_that_mislead_pivoting():
    bulk = np.outer(np.ones(20), np.ones(400))
    matrix = scipy.sparse.csc_array(np.c_[bulk, 6 * np.eye(20)[:, :5]])
    assert len(fewest_columns(matrix, 0.2).columns) == 1


@pytest.mark.parametrize("tolerance", [0, 1, -1, np.nan, "1%"])
def test_a_bad_tolerance_is_named(tolerance):
    with pytest.raises(ValueError, match="tolerance must be"):
        fewest_columns(np.eye(3), tolerance)


@pytest.mark.parametrize(("norm", "order"), [("frobenius", "fro"), ("spectral", 2)])
@pytest.mark.parametrize("family", ["complex", "repeated", "sparse"])
def test_cur_is_as_good_as_its_two_selections(family, norm, order):
    given = LOW_RANK[family](15, 25, np.random.default_rng(0)) * 1e40
    found = cur(given, 3, 6, norm, refine=False)
    matrix = given.toarray() if family == "sparse" else given
    product = matrix[:, found.columns] @ found.core @ matrix[found.rows]
    assert max(found.core.shape) <= 6
    assert np.linalg.matrix_rank(found.core) == 3
    assert found.error == pytest.approx(np.linalg.norm(matrix - product, order))
    assert found.error <= np.hypot(found.by_columns.error, found.by_rows.error)


def test_cur_survives_columns_that_are_dependent_to_rounding():
    matrix = scipy.linalg.hilbert(40)
    found = cur(matrix, 20, 25, refine=False)
    assert (
        np.linalg.norm(matrix - matrix[:, found.columns] @ found.core @ matrix[found.rows]) < 1e-6
    )


def test_a_data_frames_names_come_back():
    matrix = decaying(6, 9, np.random.default_rng(0))
    frame = pd.DataFrame(matrix, index=list("uvwxyz"), columns=[*"abcdefgh", 9])
    for found in select_columns(frame, 2, 3), fewest_columns(frame, 0.1):
        assert np.array_equal(frame[found.names], matrix[:, found.columns])
    found = cur(frame, 2, 3, refine=False)
    crossing = frame.loc[found.row_names, found.column_names]
    assert np.array_equal(crossing, matrix[np.ix_(found.rows, found.columns)])
    assert select_columns(matrix, 2, 3).names is None


def test_clustered_singular_values_take_little_work():
    found = select_columns(tridiagonal(4_000), 2, 4, max_work=3)
    assert found.error == pytest.approx(4, rel=1e-5)


@pytest.mark.parametrize("kind", [1, 1j])
def test_the_iterated_norm_agrees_with_the_closed_form(kind):
    factors = np.zeros((1_500, 0)), np.zeros((0, 1_500))
    norm = error_norm(kind * tridiagonal(1_500).tocsc(), *factors, "spectral", Work(9))
    assert norm == pytest.approx(2 + 2 * np.cos(np.pi / 1_501), rel=3e-7)


@pytest.mark.parametrize(
    ("options", "step"),
    [
        ({"max_work": 0.3}, "leading singular vectors did not finish"),
        ({"max_work": 0.3, "method": "randomized"}, "spectral error did not finish"),
        ({"max_work": 0.3, "method": "randomized", "refine": True}, "max_work=0.3"),
    ],
)
def test_max_work_bounds_each_iteration(options, step):
    with pytest.raises(TooLargeError, match=step):
        select_columns(tridiagonal(20_000), 1, 2, rng=0, **options)


def test_an_error_that_needs_too_many_columns_is_refused():
    with pytest.raises(TooLargeError):
        fewest_columns(tridiagonal(20_000), 0.1)


def test_a_full_svd_that_would_fill_the_memory_is_refused():
    with pytest.raises(TooLargeError, match="GiB"):
        select_columns(scipy.sparse.eye_array(100_000), 2, 4, method="svd")
