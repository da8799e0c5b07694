from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from polynomials import (
    Polynomial,
    RandomVector,
    TooLargeError,
    expected_characteristic,
    is_real_rooted,
    laguerre,
    largest_root,
    mixed_characteristic,
)
from polynomials.exact.residues import Moduli
from tests import oracles
from tests.oracles import mixed_by_definition, psd_matrices


@pytest.mark.parametrize("whiten", [False, True])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(
    ("count", "dimension", "rank"), [(2, 1, 1), (4, 3, 1), (3, 4, 2), (2, 3, 3)]
)
def test_the_definition(count, dimension, rank, is_complex, whiten):
    matrices = psd_matrices(0, count, dimension, rank, is_complex=is_complex)
    expected = mixed_by_definition(matrices, whiten=whiten)
    assert mixed_characteristic(matrices, whiten=whiten).coefficients == expected


def test_every_kind_of_entry_is_exact():
    third = sympy.Rational(1, 3)
    matrices = [
        [[Decimal("0.3"), "0.1"], [Fraction(1, 10), 10**40]],
        np.array([[0.7, 1e-30], [1e-30, 0.2]]),
        sympy.Matrix([[1, third * sympy.I], [-third * sympy.I, third]]),
        np.zeros((2, 2), dtype=np.uint8),
    ]
    plain = [[[Fraction(3, 10), Fraction(1, 10)], [Fraction(1, 10), 10**40]], *matrices[1:]]
    assert mixed_characteristic(matrices).coefficients == mixed_by_definition(plain)


@pytest.mark.parametrize(("dimension", "count"), [(3, 2), (6, 300), (9, 10)])
def test_copies_of_the_identity_give_laguerre(dimension, count):
    copies = [np.eye(dimension, dtype=int)] * count
    expected = laguerre(dimension, count, c=Fraction(1, count))
    assert mixed_characteristic(copies, whiten=True) == expected


def test_the_petersen_graph_gives_its_matching_polynomial():
    vertices = list(combinations(range(5), 2))
    edges = [pair for pair in combinations(vertices, 2) if not set(pair[0]) & set(pair[1])]
    mixed = mixed_characteristic(np.diag([int(v in edge) for v in vertices]) for edge in edges)
    counts = [
        sum(len({v for edge in chosen for v in edge}) == 2 * k for chosen in combinations(edges, k))
        for k in range(6)
    ]
    shifted = sum((-1) ** k * n * (oracles.X - 3) ** (10 - 2 * k) for k, n in enumerate(counts))
    assert mixed.coefficients == oracles.coefficients(shifted)


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(2, 5), st.booleans())
def test_real_rooted_and_unmoved_by_order_or_coordinates(seed, count, dimension, is_complex):
    matrices = psd_matrices(seed, count, dimension, 2, is_complex=is_complex)
    matrices[0, 0, 0] += 1
    mixed = mixed_characteristic(matrices, whiten=True)
    assert is_real_rooted(mixed)
    embedding = np.vstack([np.tril(np.ones((dimension, dimension))), np.ones(dimension)])
    assert mixed_characteristic(embedding @ matrices[::-1] @ embedding.T, whiten=True) == mixed


def test_a_determinant_that_the_first_prime_divides():
    (prime,) = Moduli.covering(1, coprime_to=1).primes
    matrices = [np.diag([prime - 1, 1]), np.diag([1, 2])]
    expected = mixed_by_definition(matrices, whiten=True)
    assert mixed_characteristic(matrices, whiten=True).coefficients == expected


@pytest.mark.parametrize("dtype", [np.float64, np.complex128, np.float32])
def test_rounded_outer_products_keep_real_roots(dtype):
    rows = oracles.integer_rows(1, (12, 5), is_complex=dtype is np.complex128)
    frame = np.linalg.qr(rows)[0].astype(dtype)
    mixed = mixed_characteristic([np.outer(row, row.conj()) for row in frame])
    assert is_real_rooted(mixed)
    assert float(largest_root(mixed)) == pytest.approx(1, abs=100 * float(np.finfo(dtype).eps))


def test_rank_one_matrices_may_be_large():
    matrices = psd_matrices(2, 30, 20, 1)
    top = np.linalg.eigvalsh(matrices.sum(axis=0))[-1]
    assert float(largest_root(mixed_characteristic(matrices))) == pytest.approx(top, rel=1e-12)


@pytest.mark.parametrize(
    ("matrices", "cause"),
    [
        ([], "at least one"),
        ([np.eye(2), [[1, 2], [2, 1]]], "matrix 1.*negative eigenvalue"),
        ([[[1, 0], [0, Fraction(-1, 10**40)]]], "negative eigenvalue"),
        ([[[1.0, 0], [0, -1e-9]]], "negative eigenvalue"),
        ([np.diag([1e16, -0.5])], "negative eigenvalue"),
        ([np.float32([[1e9, 0, 0], [0, 0.5, 1], [0, 1, 0.5]])], "negative eigenvalue"),
        ([[[0, 1], [1, 0]]], "negative eigenvalue"),
        ([[[2, 1], [0, 2]]], "not symmetric"),
        ([[[2, 1j], [1j, 2]]], "not Hermitian"),
        ([[[1, 0, 0], [0, 1, 0]]], "not square"),
        ([[[1, 0], [0]]], "differ in length"),
        ([np.eye(2), np.eye(3)], "matrix 1.*shape"),
        ([[[np.nan]]], "finite"),
    ],
)
def test_bad_matrices_are_named(matrices, cause):
    with pytest.raises(ValueError, match=cause):
        mixed_characteristic(matrices)


def test_large_work_is_refused():
    with pytest.raises(TooLargeError, match="limit is 12"):
        mixed_characteristic([np.eye(13)])
    with pytest.raises(TooLargeError, match="max_work=1"):
        mixed_characteristic([np.eye(12)] * 100, max_work=1)


@pytest.mark.parametrize("is_complex", [False, True])
def test_the_expected_polynomial_is_the_mean_over_outcomes(is_complex):
    supports = [oracles.integer_rows(k, (k, 3), is_complex=is_complex) for k in (1, 2, 3)]
    probabilities = [[1], ["1/5", "4/5"], ["1/2", "1/3", "1/6"]]
    vectors = [RandomVector(*pair) for pair in zip(supports, probabilities, strict=True)]
    expected = oracles.expected_by_enumeration(supports, probabilities)
    assert expected_characteristic(vectors) == Polynomial(expected)


def test_probabilities_are_checked():
    values = [[1], [2], [3]]
    rounded = expected_characteristic([RandomVector(values, [1 / 3] * 3)])
    assert rounded == Polynomial(["-14/3", 1])
    for bad, cause in [([1], "3 values"), ([1, 1, -1], "positive"), ([0.3] * 3, "sum to")]:
        with pytest.raises(ValueError, match=cause):
            RandomVector(values, bad)
