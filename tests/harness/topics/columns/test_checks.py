"""Each checker accepts a true answer and finds a corrupted one violated."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import algorithms
from algorithms.columns.skeleton import cur
from harness.topics.columns import claims, estimates
from harness.topics.columns import norms as norms_module
from harness.topics.columns.instances import (
    decaying,
    hadamard_decomposition,
    unit_columns,
    worst_case,
)
from harness.topics.columns.norms import ExactNorms, norms_of
from harness.topics.columns.selection_checks import Selection, check_worst_case
from harness.topics.columns.witnesses import (
    ColumnTrials,
    InvertibleColumns,
    SelectedColumns,
    Skeleton,
)
from polynomials import TooLargeError
from polynomials.exact.arrays import ExactArray
from tests.oracles import column_errors, integer_rows
from tests.witnesses import checks_of, faults_of, vacuous_in

# The last columns are nearly parallel, and miss the two heavy directions.
MATRIX = np.c_[1000 * np.eye(8)[:, :2], np.r_[np.zeros((2, 12)), integer_rows(0, (6, 12))]]


def witness(matrix, method, r=5, norm="spectral"):
    found = algorithms.select_columns(matrix, 2, r, norm, method=method, rng=0)
    selection = Selection.of(found, 2, r)
    return SelectedColumns(
        instance="i", matrix=matrix, columns=found.columns.tolist(), selection=selection
    )


def faults(honest, columns=None, **changes):
    selection = replace(honest.selection, **changes)
    return faults_of(replace(honest, columns=list(columns or honest.columns), selection=selection))


@given(st.integers(0, 10**6), st.integers(2, 9), st.integers(3, 9), st.booleans())
def test_enclosures_agree_with_floating_point(seed, rows, count, is_complex):
    matrix = integer_rows(seed, (rows, count), is_complex=is_complex)
    matrix[0, 0] = 1
    norms, directions = ExactNorms(ExactArray.of(matrix)), np.ones((count, 1))
    pairs = [
        (norms.outside(np.array([0, 2])), column_errors(matrix, [0, 2], 1)[1]),
        (norms.singular_value(1), np.linalg.svd(matrix)[1][1]),
        (norms.outside_rows(directions), np.linalg.norm(matrix.T - matrix.mean(axis=1), 2)),
        (
            norms.remainder(matrix[:, :1], matrix[:1]),
            np.linalg.norm(matrix - matrix[:, :1] @ matrix[:1], 2),
        ),
    ]
    for interval, value in pairs:
        assert [float(interval.lower), float(interval.upper)] == pytest.approx(
            [value] * 2, abs=1e-9
        )


def test_the_optimal_error_of_rank_k_is_the_larger_of_the_two_norms():
    matrix, k = decaying(7, 12, np.random.default_rng(0)), 2
    for chosen in ([0, 1, 2], [3, 4, 5, 6, 7, 8]):
        basis = np.linalg.qr(matrix[:, chosen])[0]
        inside = basis.T @ matrix
        rest = matrix - basis @ inside
        goal = max(np.linalg.norm(rest, 2), np.linalg.svd(matrix)[1][k]) * (1 + 1e-6)
        root = np.linalg.cholesky(goal**2 * np.eye(12) - rest.T @ rest)
        leading = basis @ np.linalg.svd(np.linalg.solve(root, inside.T).T)[0][:, :k]
        assert np.linalg.norm(matrix - leading @ leading.T @ matrix, 2) <= goal


@pytest.fixture(params=["exact", "dense", "iterative"])
def route(request, monkeypatch):
    if request.param != "exact":
        monkeypatch.setattr(norms_module, "_EXACT_ENTRIES", 0)
    if request.param == "iterative":
        monkeypatch.setattr(estimates, "_DENSE_ENTRIES", 0)
    return request.param


@pytest.mark.parametrize("method", claims.THEOREMS)
def test_poor_columns_and_factors_are_violated(method, route):
    honest = witness(scipy.sparse.csc_array(np.r_[MATRIX, MATRIX]), method)
    assert not faults(honest)
    assert {f"columns_{method}", "stated_error", "dual_set_lower"} <= faults(honest, range(2, 7))
    for factor in "left", "right":
        zero = {factor: 0 * getattr(honest.selection, factor)}
        assert faults(honest, **zero) == {"reconstruction_error", "stated_error"}
    assert (checks_of(honest)[-1].claim.evidence == "proved") == (route == "exact")


def test_the_frobenius_norms_and_the_lemmas_terms_agree_with_their_definitions(route):
    matrix, skewed = (integer_rows(0, shape, is_complex=True) for shape in ((11, 12), (12, 2)))
    columns, weights = np.array([1, 4, 7]), np.array([1, 0.5, 3])
    norms = norms_of(scipy.sparse.csc_array(matrix), 3).in_norm("frobenius")
    basis, sampling = np.linalg.qr(skewed)[0], np.eye(12)[:, columns] * weights**0.5
    rest = matrix - matrix @ basis @ basis.conj().T
    dual = sampling @ np.linalg.pinv(basis.conj().T @ sampling)
    found = [
        *norms.sampling_terms(skewed, columns, weights),
        norms.outside_rows(skewed),
        norms.least_error(2),
        norms.whole(),
    ]
    expected = [rest @ dual, np.linalg.norm(dual, 2), rest, np.linalg.svd(matrix)[1][2:], matrix]
    assert [float(each.upper) for each in found] == pytest.approx(
        [np.linalg.norm(each) for each in expected]
    )
    assert norms.sampling_terms(skewed, columns[:1], weights[:1]) is None


def test_poor_frobenius_answers_are_violated(route):
    honest = witness(scipy.sparse.csc_array(np.r_[MATRIX, MATRIX]), "svd", norm="frobenius")
    bounds = {
        f"frobenius_{each}" for each in ("additive", "multiplicative", "k_columns", "dual_set")
    }
    assert not faults(honest)
    assert bounds <= faults(honest, right=0 * honest.selection.right)
    assert "frobenius_best_in_span" in faults(honest, right=1.001 * honest.selection.right)
    assert "leading_directions" in faults(honest, directions=np.eye(14)[:, 2:4])
    assert "frobenius_best_in_span" in faults(honest, range(2, 7))


@pytest.mark.parametrize("norm", ["spectral", "frobenius"])
def test_bounds_that_are_met_with_equality_hold(norm, route):
    assert not faults(witness(np.diag(np.arange(12.0, 0, -1)), "svd", r=2, norm=norm))


@pytest.mark.parametrize("norm", ["spectral", "frobenius"])
def test_a_poor_core_or_poor_rows_are_violated(norm, route):
    matrix = np.r_[MATRIX, MATRIX]
    found = cur(matrix, 2, 4, norm, refine=False)
    honest = Skeleton(
        instance="i",
        matrix=matrix,
        columns=found.columns.tolist(),
        rows=found.rows.tolist(),
        core=found.core,
        error=found.error,
        selection=Selection.of(found.by_columns, 2, 4),
        row_selection=Selection.of(found.by_rows, 2, 4),
    )
    assert not faults_of(honest)
    assert faults_of(replace(honest, core=found.core / 2)) == {"cur_error", "cur_stated_error"}
    assert faults_of(replace(honest, core=np.nan * found.core)) == {"valid_core"}
    if norm == "frobenius":  # there are more than k columns and rows
        assert faults_of(replace(honest, core=np.eye(*found.core.shape))) == {"valid_core"}
    assert "stated_error" in faults_of(replace(honest, rows=[2, 3, 4, 5][: len(found.rows)]))


def test_the_checker_settles_clustered_values_or_stops_at_max_work():
    matrix = scipy.sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(3_000, 3_000))
    values, norms = 2 + 2 * np.cos(np.pi * np.arange(1, 4) / 3_001), norms_of(matrix, 4, 3)
    assert float(norms.singular_value(0).upper) == pytest.approx(values[0], rel=3e-7)
    assert values[2] * (1 - 1e-4) < norms.singular_value(2).upper <= values[2]
    for index in 0, 2:
        with pytest.raises(TooLargeError, match="checking the errors did not finish"):
            norms_of(matrix, 4, 0.01).singular_value(index)


@pytest.mark.parametrize("norm", ["spectral", "frobenius"])
def test_a_column_of_zeros_is_violated_and_breaks_nothing(norm, route):
    honest = witness(np.c_[np.zeros(16), np.r_[MATRIX, MATRIX]], "svd", r=2, norm=norm)
    assert "stated_error" in faults(honest, [0])


def test_many_directions_are_checked_in_floating_point():
    matrix = integer_rows(0, (33, 36))
    found = algorithms.select_columns(matrix, 31, 31, "frobenius")
    columns, rest = found.columns.tolist(), Selection.of(found, 31, 31)
    last = checks_of(SelectedColumns(instance="i", matrix=matrix, columns=columns, selection=rest))[
        -1
    ]
    assert (last.verdict, last.claim.evidence) == ("holds", "numerical")


def test_other_corruptions_are_violated():
    honest = witness(MATRIX, "svd")
    assert faults(honest, [0, 1, 1]) == faults(honest, [0, 1, 14]) == {"valid_columns"}
    assert faults(honest, left=np.eye(8), right=MATRIX) == {"valid_columns"}
    assert "column_count" in faults(honest, range(9))
    assert faults(honest, error=honest.selection.error / 2) == {"stated_error"}
    rival = algorithms.select_columns(MATRIX, 2, 5, refine=True).columns
    assert "beats_pivoted_qr" in faults(honest, [0, 1], pivoted=rival)
    flat = witness(MATRIX[:2], "svd")
    assert not faults(flat)
    assert "spans_the_matrix" in faults(flat, [0]) & faults(flat, right=0 * flat.selection.right)


@pytest.mark.parametrize("method", claims.THEOREMS)
def test_a_budget_of_every_column_is_vacuous(method):
    assert f"columns_{method}" not in vacuous_in(checks_of(witness(MATRIX, method, r=13)))
    assert f"columns_{method}" in vacuous_in(checks_of(witness(MATRIX, method, r=14)))


@pytest.mark.parametrize("alpha", [Fraction(1, 10), Fraction(3)])
def test_the_lower_bound_family_is_an_equality(alpha):
    matrix, chosen = worst_case(12, alpha), np.array([1, 4, 9])

    def verdict(claimed):
        return check_worst_case("i", ExactNorms(matrix), matrix, chosen, claimed).verdict

    assert (verdict(alpha), verdict(alpha + Fraction(1, 10**30))) == ("holds", "violated")
    ratio = column_errors(matrix.to_float(), chosen, 1)[1] ** 2 / float(alpha) ** 2
    assert ratio == pytest.approx(float((12 + alpha**2) / (3 + alpha**2)))


def test_large_mean_errors_are_violated():
    def faults(error):
        trials = {"sketch": np.full(40, error), "optimal": np.full(40, 20 * error), "norm": 1e9}
        sizes = {"k": 2, "r": 8, "n": 800, "epsilon": 0.5}
        return faults_of(ColumnTrials(instance="i", sizes=sizes, **trials))

    assert (faults(1.5), faults(9.0)) == (set(), {"power_scheme_mean", "columns_mean"})


def test_corrupted_invertible_columns_are_violated():
    fields = {"matrix": ExactArray.of(np.tile(np.eye(16, dtype=int), 2)), "epsilon": Fraction(1, 2)}

    def faults(chosen):
        return faults_of(InvertibleColumns(instance="i", columns=list(chosen), **fields))

    assert not faults([0, 1, 2, 3])
    assert faults([0, 1]) == {"invertible_count"}
    assert faults([0, 1, 2, 16]) == faults(range(20)) == {"invertible_least"}
    assert faults([0, 0, 1, 2]) == {"valid_columns"}


def test_the_decomposition_and_the_unit_columns_are_exact():
    rng = np.random.default_rng(0)
    vectors, operator = hadamard_decomposition(5, 9, rng), ExactArray.identity(5)
    for scale, expected in (1, set()), (Fraction(1001, 1000), {"is_decomposition"}):
        fields = {"matrix": operator, "vectors": vectors.scaled(scale), "epsilon": Fraction(1, 2)}
        assert faults_of(InvertibleColumns(instance="i", columns=[0], **fields)) == expected
    assert unit_columns(7, 7, rng).gram().diagonal() == [1] * 7
