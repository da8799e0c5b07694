"""Each checker accepts a true answer and finds a corrupted one violated."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import algorithms
from harness.topics.columns import claims
from harness.topics.columns import norms as norms_module
from harness.topics.columns.instances import (
    decaying,
    hadamard_decomposition,
    unit_columns,
    worst_case,
)
from harness.topics.columns.norms import ExactNorms
from harness.topics.columns.selection_checks import Selection, check_worst_case
from harness.topics.columns.witnesses import ColumnTrials, InvertibleColumns, SelectedColumns
from polynomials.exact.arrays import ExactArray
from tests.oracles import column_errors, integer_rows
from tests.witnesses import checks_of, faults_of, vacuous_in

# The last columns are nearly parallel, and miss the two heavy directions.
MATRIX = np.c_[1000 * np.eye(8)[:, :2], np.r_[np.zeros((2, 12)), integer_rows(0, (6, 12))]]


def witness(matrix, method, r=5):
    found = algorithms.select_columns(matrix, 2, r, method=method, rng=0)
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


@pytest.mark.parametrize("route", ["exact", "dense", "iterative"])
@pytest.mark.parametrize("method", claims.THEOREMS)
def test_poor_columns_and_factors_are_violated(method, route, monkeypatch):
    if route != "exact":
        monkeypatch.setattr(norms_module, "_EXACT_ENTRIES", 0)
    if route == "iterative":
        monkeypatch.setattr(norms_module, "_DENSE_ENTRIES", 0)
    honest = witness(scipy.sparse.csc_array(np.r_[MATRIX, MATRIX]), method)
    assert not faults(honest)
    assert {f"columns_{method}", "stated_error", "dual_set_lower"} <= faults(honest, range(2, 7))
    for factor in "left", "right":
        zero = {factor: 0 * getattr(honest.selection, factor)}
        assert faults(honest, **zero) == {"reconstruction_error", "stated_error"}
    assert (checks_of(honest)[-1].claim.evidence == "proved") == (route == "exact")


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
