"""The study `lemmas`, on other seeds and sizes than the controls use."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.topics.kadison_singer.toolkit import lemma_study
from tests.witnesses import checks_of, faults_of


@settings(max_examples=8)
@given(st.integers(0, 999), st.integers(2, 5))
def test_the_identities_hold_for_matrices_that_are_not_symmetric(seed, size):
    witness = lemma_study._identities("i", size, np.random.default_rng(seed))
    assert not (witness.matrix - witness.matrix.adjoint()).is_zero()
    assert [check.verdict for check in checks_of(witness)] == ["holds"] * 5


@settings(max_examples=8)
@given(st.integers(0, 999))
def test_the_fitted_determinant_is_the_polynomial_away_from_the_grid(seed):
    witness = lemma_study._bivariate("i", np.random.default_rng(seed))
    first = np.diag(np.array(witness.diagonal, dtype=float))
    pencil = 7.5 * first + 4.25 * (np.eye(3) - first) + witness.constant.to_float()
    assert np.linalg.det(pencil) == pytest.approx(float(witness.terms.polynomial()([7.5, 4.25])))
    assert not faults_of(witness)


def test_an_indefinite_form_or_a_point_below_the_roots_is_violated():
    witness = lemma_study._bivariate("i", np.random.default_rng(0))
    indefinite = [Fraction(2), *witness.diagonal[1:]]
    assert faults_of(replace(witness, diagonal=indefinite)) == {"determinantal_form"}
    assert faults_of(replace(witness, point=[Fraction(-99)] * 2)) == {"barrier_shift"}
