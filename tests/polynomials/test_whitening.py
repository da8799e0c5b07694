from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polynomials.exact.arrays import ExactArray
from polynomials.exact.residues import Moduli
from polynomials.exact.whitening import spanning_columns, whitened
from tests.oracles import integer_rows


@pytest.mark.parametrize("is_complex", [False, True])
def test_dependent_columns_are_dropped(is_complex):
    a, b = integer_rows(0, (2, 7), is_complex=is_complex)
    rows = ExactArray.of(np.array([0 * a, a, (1j if is_complex else 2) * a, b, a - b]).T)
    assert spanning_columns(rows) == [1, 3]


def test_a_column_that_vanishes_modulo_the_first_prime_is_kept():
    (prime,) = Moduli.covering(1, coprime_to=1).primes
    assert spanning_columns(ExactArray.of([[1, 0], [0, prime]])) == [0, 1]


def test_a_hilbert_matrix_is_whitened():
    rows = ExactArray.of([[Fraction(1, i + j + 1) for j in range(25)] for i in range(40)])
    assert abs(whitened(rows).gram().to_float() - np.eye(25)).max() < 1e-11


def test_large_integers_beside_floats_are_not_rounded():
    assert ExactArray.of([[2**60 + 1, 0.5]]).real.tolist() == [[2**61 + 2, 1]]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5))
def test_float_arrays_are_converted_exactly(values):
    array = ExactArray.of(np.array(values) * 1j)
    found = [Fraction(value, array.denominator) for value in array.imag_or_zero]
    assert found == [Fraction(value) for value in values]
