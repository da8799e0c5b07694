import pickle
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import flint
import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from polynomials import Polynomial, is_real_rooted, laguerre, largest_root, real_roots
from polynomials.exact.scalars import to_fraction
from polynomials.roots import jacobi

TINY = Fraction(1, 10**70)


def assert_encloses(roots, expected, digits):
    counts = sorted(Counter(expected).items())
    assert [root.multiplicity for root in roots] == [count for _, count in counts]
    for root, (value, _) in zip(roots, counts, strict=True):
        assert root.lower <= value <= root.upper
        assert (root.upper - root.lower) * 10**digits <= min(1, abs(value))
        assert root.lower <= to_fraction(root.value) <= root.upper
    assert all(left.upper < right.lower for left, right in pairwise(roots))


@pytest.mark.parametrize("digits", [1, 50, 120])
@pytest.mark.parametrize(
    "expected",
    [
        [1, 1 + TINY, 1 + 2 * TINY, 5],
        [Fraction(1, 3), Fraction(1, 3), Fraction(1, 3) + TINY, 0, 0, 0, -2],
        [-TINY, 0, TINY],
        [1, 1, 2, 2, 1 + TINY, 2 - TINY],
        [Fraction(10) ** power for power in range(-400, 401, 100)],
        [10**5000, 10**5000 + 1, -3],
        list(range(-20, 21)),
        [2**power for power in range(30)],
    ],
    ids=["cluster", "repeated", "zero", "across", "wide", "huge", "wilkinson", "dyadic"],
)
def test_known_roots(expected, digits):
    polynomial = Polynomial.from_roots(expected)
    roots = real_roots(polynomial, digits=digits)
    assert_encloses(roots, expected, digits)
    assert all(left.value < right.value for left, right in pairwise(roots))
    top = largest_root(polynomial, digits=digits)
    assert_encloses([top], [value for value in expected if value == max(expected)], digits)


@given(st.lists(st.fractions(-9, 9, max_denominator=6), min_size=1, max_size=9), st.booleans())
def test_planted_roots_with_or_without_a_complex_pair(expected, with_pair):
    polynomial = Polynomial.from_roots(expected)
    if with_pair:
        polynomial *= Polynomial.from_roots(expected[:1] * 2) + TINY
    assert_encloses(real_roots(polynomial, digits=30), expected, 30)
    assert is_real_rooted(polynomial) != with_pair


@given(st.lists(st.integers(-30, 30), min_size=2, max_size=12).filter(lambda c: c[-1]))
def test_counts_agree_with_sympy(values):
    oracle = sympy.Poly(values[::-1], sympy.Symbol("x"))
    roots = real_roots(values, digits=20)
    assert len(roots) == oracle.count_roots()
    assert all(oracle.count_roots(root.lower, root.upper) == 1 for root in roots)


def test_an_irreducible_cluster():
    mignotte = Polynomial([0] * 14 + [1]) - 2 * Polynomial([1, -2 * 10**10, 10**20])
    roots = real_roots(mignotte, digits=10)
    assert len(roots) == 4
    assert 0 < roots[2].lower - roots[1].upper < TINY
    assert all(mignotte(root.lower) * mignotte(root.upper) < 0 for root in roots)


def test_chebyshev_roots_are_cosines():
    roots = real_roots(sympy.chebyshevt(60, sympy.Symbol("x")), digits=300)
    with mpmath.workdps(320):
        for index, root in enumerate(reversed(roots)):
            cosine = mpmath.cospi(mpmath.mpf(2 * index + 1) / 120)
            assert root.lower < to_fraction(cosine) < root.upper


def test_laguerre_roots_at_degree_200_change_sign():
    polynomial = laguerre(200, 800)
    roots = real_roots(polynomial)
    assert len(roots) == 200
    assert all(polynomial(root.lower) * polynomial(root.upper) < 0 for root in roots)


def test_bad_seeds_are_not_trusted(monkeypatch):
    monkeypatch.setattr(jacobi, "_seeds", lambda p, _: [flint.arb(-1)] * p.degree())
    assert_encloses(real_roots(Polynomial.from_roots([1, 2, 3])), [1, 2, 3], 50)


def test_no_global_precision_changes_and_roots_pickle():
    before = mpmath.mp.prec, flint.ctx.prec
    root = largest_root([-2, 0, 1], digits=2000)
    assert (mpmath.mp.prec, flint.ctx.prec) == before
    assert root.lower**2 < 2 < root.upper**2
    assert pickle.loads(pickle.dumps(root)) == root


def test_degenerate_input():
    assert real_roots([7]) == real_roots([1, 0, 1]) == []
    assert is_real_rooted([7])
    with pytest.raises(ValueError, match="zero polynomial"):
        real_roots([0, 0])
    with pytest.raises(ValueError, match="no real root"):
        largest_root([1, 0, 1])
    with pytest.raises(ValueError, match="digits"):
        real_roots([1, 1], digits=0)
