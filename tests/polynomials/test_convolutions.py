from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

from polynomials import (
    Polynomial,
    additive_convolution,
    is_real_rooted,
    laguerre,
    largest_root,
    multiplicative_convolution,
    rectangular_convolution,
)


def charpoly(matrix):
    return Polynomial(fmpz_mat(matrix.tolist()).charpoly().coeffs())


def mean_charpoly(matrices):
    return sum(map(charpoly, matrices)) * Fraction(1, len(matrices))


def signed_permutations(size):
    unit = np.eye(size, dtype=int)
    signs = list(product([1, -1], repeat=size))
    return [unit[list(order)] * each for order in permutations(range(size)) for each in signs]


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_the_symmetric_convolutions_are_means_over_signed_permutations(size):
    a, b = (each + each.T for each in np.random.default_rng(size).integers(-5, 6, (2, size, size)))
    turned = [q @ b @ q.T for q in signed_permutations(size)]
    p, q = charpoly(a), charpoly(b)
    assert additive_convolution(p, q) == mean_charpoly([a + each for each in turned])
    assert multiplicative_convolution(p, q) == mean_charpoly([a @ each for each in turned])


@pytest.mark.parametrize("shape", [(1, 3), (2, 2), (2, 3), (3, 3)])
def test_the_rectangular_convolution_is_a_mean_over_pairs_of_them(shape):
    a, b = np.random.default_rng(0).integers(-5, 6, (2, *shape))
    sums = [a + q @ b @ r for q, r in product(*map(signed_permutations, shape))]
    found = rectangular_convolution(charpoly(a @ a.T), charpoly(b @ b.T), columns=shape[1])
    assert found == mean_charpoly([each @ each.T for each in sums])


@given(st.lists(st.tuples(*[st.fractions(0, 9, max_denominator=5)] * 2), min_size=1, max_size=7))
def test_roots_stay_real_and_within_their_bounds(pairs):
    first, second = zip(*pairs, strict=True)
    p, q = Polynomial.from_roots(first), Polynomial.from_roots(second)
    a, b = max(first), max(second)
    for convolve, bound in (
        (additive_convolution, a + b),
        (multiplicative_convolution, a * b),
        (rectangular_convolution, (a**0.5 + b**0.5) ** 2 * (1 + 1e-12)),
    ):
        found = convolve(p, q)
        assert is_real_rooted(found)
        assert largest_root(found).lower <= bound
        assert convolve(q * Fraction(-2, 3), p) == found * Fraction(-2, 3)


def test_laguerre_polynomials_add_at_degree_200():
    assert additive_convolution(laguerre(200, 300), laguerre(200, 250)) == laguerre(200, 550)


def test_constants_multiply_and_bad_input_is_named():
    assert additive_convolution([2], [3]) == multiplicative_convolution([2], [3]) == Polynomial([6])
    with pytest.raises(ValueError, match="degrees must be equal"):
        additive_convolution([1, 1], [1, 0, 1])
    with pytest.raises(ValueError, match="zero polynomial"):
        multiplicative_convolution([], [])
    with pytest.raises(ValueError, match="columns"):
        rectangular_convolution([0, 0, 1], [0, 0, 1], columns=1)
