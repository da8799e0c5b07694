import pickle
import random
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import pairwise

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from polynomials import (
    Polynomial,
    complex_roots,
    is_real_rooted,
    laguerre,
    largest_root,
    real_roots,
)
from polynomials.exact.scalars import to_fmpq, to_fraction
from polynomials.polynomial import to_flint
from polynomials.roots import companion, descartes, jacobi
from polynomials.roots.brackets import compare
from polynomials.roots.enclosures import largest_bracket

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
    top = largest_bracket(polynomial)
    assert top.lower <= to_fmpq(max(expected)) <= top.upper
    assert top.estimate() == pytest.approx(max(expected), abs=1e-13)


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
    exact = to_flint(polynomial)
    assert all(exact(to_fmpq(root.lower)).p * exact(to_fmpq(root.upper)).p < 0 for root in roots)


def test_bad_seeds_are_not_trusted(monkeypatch):
    monkeypatch.setattr(jacobi, "_seeds", lambda p, _: [flint.arb(-1)] * p.degree())
    wrong = np.array([-200.0, 10, 300]), np.zeros(3), None, None, 0
    monkeypatch.setattr(companion, "dgeev", lambda *_, **__: wrong)
    assert_encloses(real_roots(Polynomial.from_roots([1, 2, 3])), [1, 2, 3], 50)
    not_the_last = np.array([-256.0, -100, 0]), np.zeros(3), None, None, 0
    monkeypatch.setattr(companion, "dgeev", lambda *_, **__: not_the_last)
    assert largest_bracket(Polynomial.from_roots([1, 2, 3])).estimate() == pytest.approx(3)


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


def test_threads_leave_the_global_precision_alone():
    before, interval = (mpmath.mp.prec, flint.ctx.prec), sys.getswitchinterval()

    def work(digits):
        return real_roots(laguerre(20, 30), digits=digits), complex_roots([1, 2, 0, 3], digits)

    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(work, range(20, 180, 10)))
    finally:
        sys.setswitchinterval(interval)
    assert (mpmath.mp.prec, flint.ctx.prec) == before
    assert found == [work(digits) for digits in range(20, 180, 10)]


X = flint.fmpz_poly([0, 1])


@pytest.mark.parametrize(
    ("polynomial", "count"),
    [
        ((10_000 * X + 1) ** 4 + X**400, 0),
        ((10_000 * X + 1) ** 4 - X**100, 4),
        ((100 * X + 1) ** 3 + X**101, 1),
        (X**200 - 2 * (100 * X - 1) ** 2, 4),
        (X**999 + 5, 1),
        ((X**4 - 16) * (10**40 * X**4 - 16 * 10**40 - 1) * (X**4 + 1), 4),
    ],
    ids=["near real", "near and real", "triple", "mignotte", "odd power", "close powers"],
)
def test_clusters_and_polynomials_in_a_power(polynomial, count):
    roots = real_roots(polynomial.coeffs())
    assert len(roots) == count
    for root in roots:
        assert polynomial(to_fmpq(root.lower)).p * polynomial(to_fmpq(root.upper)).p <= 0
    assert all(left.upper < right.lower for left, right in pairwise(roots))


@given(st.integers(0, 10**9))
def test_subdivision_finds_planted_clusters_and_no_others(seed):
    rng, polynomial, count = random.Random(seed), X**0, 0
    for prime in (2, 3, 5, 7, 11)[: rng.randint(1, 5)]:
        scale = rng.choice([2, 10]) ** rng.randint(0, 90)
        centred = rng.choice([1, 2, 3, 64, 2**70]) * X - rng.randint(-4, 4)
        sign = rng.choice([1, -1])
        polynomial *= (scale * centred) ** 2 - sign * prime
        count += 1 + sign
    for numerator in rng.sample([-8, -4, -3, 1, 2, 3, 4, 5, 6], rng.randint(0, 4)):
        polynomial, count = polynomial * (4 * X - numerator), count + 1
    polynomial *= X ** (2 * rng.randint(1, 30)) + rng.randint(1, 9)
    brackets = descartes.isolate(polynomial)
    assert len(brackets) == count
    assert all(each.factor(each.lower) * each.factor(each.upper) <= 0 for each in brackets)
    assert all(compare(left, right) < 0 for left, right in pairwise(brackets))


def test_many_rational_roots_beside_others():
    planted = [k * Fraction(2, 3) ** k for k in range(-9, 30)]
    roots = real_roots(Polynomial.from_roots(planted) * Polynomial([-2, 0, 0, 1]))
    others = [root for root in roots if not root.lower**3 < 2 < root.upper**3]
    assert len(others) == len(roots) - 1
    assert_encloses(others, planted, 50)


@pytest.mark.parametrize("digits", [3, 60])
def test_complex_roots_are_in_disjoint_discs(digits):
    planted = {
        (1, 2): 2,
        (1 + TINY, 2): 1,
        (10**30, TINY): 1,
        (TINY, TINY): 3,
        (0, 0): 2,
        (-3, 0): 1,
    }
    p = Polynomial([1])
    for (a, b), count in planted.items():
        for _ in range(count):
            p *= Polynomial([a * a + b * b, -2 * a, 1] if b else [-a, 1])
    planted |= {(a, -b): count for (a, b), count in planted.items()}
    roots = complex_roots(p, digits=digits)
    assert len(roots) == len(planted)
    for root in roots:
        x, y = to_fraction(root.value.real), to_fraction(root.value.imag)
        ((a, b),) = [(a, b) for a, b in planted if (a - x) ** 2 + (b - y) ** 2 <= root.radius**2]
        assert (root.multiplicity, root.is_real) == (planted[a, b], b == 0)
        assert (2 * root.radius * 10**digits) ** 2 <= min(1, a * a + b * b)
    assert pickle.loads(pickle.dumps(roots)) == roots


def test_complex_roots_of_a_real_rooted_polynomial_or_a_constant():
    assert [complex(root) for root in complex_roots([-4, 0, 1])] == [-2, 2]
    assert complex_roots([3]) == []
