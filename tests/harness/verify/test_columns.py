from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import algorithms
from harness.instances.matrices import decaying, hadamard_decomposition, unit_columns, worst_case
from harness.verify import columns, residuals
from harness.verify.invertibility import Columns
from harness.verify.residuals import ExactNorms, norms_of
from harness.verify.statistics import Confidence
from polynomials.exact.arrays import ExactArray
from tests.oracles import column_errors, integer_rows, violated

# The last columns are nearly parallel, and miss the two heavy directions.
MATRIX = np.c_[1000 * np.eye(8)[:, :2], np.r_[np.zeros((2, 12)), integer_rows(0, (6, 12))]]


def witness(matrix, method, **more):
    found = algorithms.select_columns(matrix, 2, 5, method=method, rng=0)
    weights = np.bincount(found.columns, found.weights, matrix.shape[1])
    arrays = {"left": found.left, "directions": found.directions, "weights": weights} | more
    return columns.Selection(2, 5, method, found.columns, found.error, arrays)


def faults(found, matrix=MATRIX, **options):
    return violated(columns.check_selection("i", norms_of(matrix, 5), found, **options)[0])


@given(st.integers(0, 10**6), st.integers(2, 9), st.integers(3, 9), st.booleans())
def test_enclosures_agree_with_floating_point(seed, rows, count, is_complex):
    matrix = integer_rows(seed, (rows, count), is_complex=is_complex)
    matrix[0, 0] = 1
    norms, directions = ExactNorms(ExactArray.of(matrix)), np.ones((count, 1))
    pairs = [
        (norms.outside(np.array([0, 2])), column_errors(matrix, [0, 2], 1)[1]),
        (norms.singular_value(1), np.linalg.svd(matrix)[1][1]),
        (norms.outside_rows(directions), np.linalg.norm(matrix.T - matrix.mean(axis=1), 2)),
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


@pytest.mark.parametrize("route", ["exact", "dense", "iterative"])
@pytest.mark.parametrize("method", columns.THEOREMS)
def test_poor_columns_are_violated(method, route, monkeypatch):
    if route != "exact":
        monkeypatch.setattr(residuals, "_EXACT_ENTRIES", 0)
    if route == "iterative":
        monkeypatch.setattr(residuals, "_DENSE_ENTRIES", 0)
    matrix = scipy.sparse.csc_array(np.r_[MATRIX, MATRIX])
    honest = witness(matrix, method)
    assert not faults(honest, matrix)
    assert {f"columns_{method}", "stated_error", "dual_set_lower"} <= faults(
        replace(honest, columns=np.arange(2, 7)), matrix
    )
    checks = columns.check_selection("i", norms_of(matrix, 5), honest)[0]
    assert (checks[-1].claim.evidence == "proved") == (route == "exact")


def test_other_corruptions_are_violated():
    honest = witness(MATRIX, "svd")
    assert faults(replace(honest, columns=np.array([0, 1, 1]))) == {"valid_columns"}
    assert faults(replace(honest, columns=np.array([0, 1, 14]))) == {"valid_columns"}
    assert faults(honest, misnamed=1) == {"valid_columns"}
    assert "column_count" in faults(replace(honest, columns=np.arange(9)))
    assert faults(replace(honest, error=honest.error / 2)) == {"stated_error"}
    assert "reconstruction_error" in faults(witness(MATRIX, "svd", left=np.eye(8)[:, :1]))
    rival = algorithms.select_columns(MATRIX, 2, 5, refine=True).columns
    assert "beats_pivoted_qr" in faults(
        replace(witness(MATRIX, "svd", pivoted=rival), columns=np.array([0, 1]))
    )
    flat = MATRIX[:2]
    assert not faults(witness(flat, "svd"), flat)
    assert "spans_the_matrix" in faults(replace(witness(flat, "svd"), columns=np.array([0])), flat)


@pytest.mark.parametrize("alpha", [Fraction(1, 10), Fraction(3)])
def test_the_lower_bound_family_is_an_equality(alpha):
    matrix, chosen = worst_case(12, alpha), np.array([1, 4, 9])

    def verdict(claimed):
        return columns.check_worst_case("i", ExactNorms(matrix), matrix, chosen, claimed).verdict

    assert (verdict(alpha), verdict(alpha + Fraction(1, 10**30))) == ("holds", "violated")
    ratio = column_errors(matrix.to_float(), chosen, 1)[1] ** 2 / float(alpha) ** 2
    assert ratio == pytest.approx(float((12 + alpha**2) / (3 + alpha**2)))


def test_large_mean_errors_are_violated():
    def faults(error):
        trials = {"sketch": np.full(40, error), "optimal": np.full(40, 20 * error), "norm": 1e9}
        sizes = {"k": 2, "r": 8, "n": 800, "epsilon": 0.5}
        return violated(columns.check_means("i", trials, sizes, Confidence(2)))

    assert (faults(1.5), faults(9.0)) == (set(), {"power_scheme_mean", "columns_mean"})


def test_corrupted_invertible_columns_are_violated():
    checker = Columns(ExactArray.of(np.tile(np.eye(16, dtype=int), 2)))

    def faults(chosen):
        return violated(checker.check("i", np.array(chosen), Fraction(1, 2))[0])

    assert not faults([0, 1, 2, 3])
    assert faults([0, 1]) == {"invertible_count"}
    assert faults([0, 1, 2, 16]) == faults(range(20)) == {"invertible_least"}
    assert faults([0, 0, 1, 2]) == {"valid_columns"}


def test_the_decomposition_and_the_unit_columns_are_exact():
    rng = np.random.default_rng(0)
    vectors, operator = hadamard_decomposition(5, 9, rng), ExactArray.identity(5)
    for scale, expected in (1, set()), (Fraction(1001, 1000), {"is_decomposition"}):
        checker = Columns(operator, vectors.scaled(scale))
        assert violated(checker.check("i", np.array([0]), Fraction(1, 2))[0]) == expected
    assert unit_columns(7, 7, rng).gram().diagonal() == [1] * 7
