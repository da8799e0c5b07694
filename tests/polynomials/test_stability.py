import pickle
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.abc import w, x, y, z

from polynomials import (
    MultivariatePolynomial,
    TooLargeError,
    check_stability,
    is_real_rooted,
    mixed_characteristic,
)
from polynomials.stable.stability import _lines, is_refuting_line
from tests import oracles
from tests.oracles import psd_matrices

of = MultivariatePolynomial.from_sympy


@pytest.mark.parametrize("is_complex", [False, True])
def test_a_determinant_and_its_barriers_agree_with_sympy(is_complex):
    *matrices, constant = psd_matrices(0, 4, 3, 2, is_complex=is_complex)
    pencil = -oracles.matrix(constant)
    for symbol, matrix in zip((x, y, z), matrices, strict=True):
        pencil += symbol * oracles.matrix(matrix)
    truth = sympy.expand(oracles.determinant(pencil))
    p = MultivariatePolynomial.determinant(matrices, -np.array(constant))
    assert p == of(truth) == of(p.to_sympy()) == pickle.loads(pickle.dumps(p))
    value = (truth.diff(x) / truth).diff(y, y, z).subs({x: 7, y: 8, z: 9})
    assert p.barrier([7, 8, 9], 0, derivatives=[1, 1, 2]) == value


def test_the_operations_build_the_mixed_polynomial_with_a_proof():
    matrices = psd_matrices(1, 4, 3, 2)
    p = MultivariatePolynomial.determinant([*matrices, np.eye(3)])
    for index in range(4):
        p = p.one_minus_derivative(index).restrict(index, 0)
    assert p.along([0] * 5) == mixed_characteristic(matrices)
    assert "determinant" in check_stability(-p * p.invert(4)).reason
    assert check_stability(p + 10**9).verdict == "unstable"


def test_what_is_proved_by_construction_is_never_refuted():
    p = MultivariatePolynomial.determinant(psd_matrices(2, 3, 4, 2), np.diag([1, -2, 3, 0]))
    for q in (p.derivative(0), p.one_minus_derivative(1, c=-3), p.identify(0, 2), p.invert(1)):
        assert check_stability(q).verdict == "stable"
        assert check_stability(MultivariatePolynomial(q.terms), lines=40).verdict == "undecided"


@pytest.mark.parametrize(
    "expression",
    [
        x * y + 1,
        2 * x - y + 3,
        x**2 + y**2,
        x * y + z * w,
        x * y * z - 1,
        x**2 + 1,
        (x + y) * (x * y + 10**30),
        x - x,
    ],
    ids=str,
)
def test_a_refuting_line_is_one(expression):
    found = check_stability(expression)
    assert (found.verdict, min(found.direction) > 0) == ("unstable", True)
    symbols = sorted(expression.free_symbols, key=str)
    line = {s: a + b * x for s, a, b in zip(symbols, found.point, found.direction, strict=False)}
    restricted = sympy.expand(expression.subs(line, simultaneous=True))
    assert restricted == 0 or not is_real_rooted(restricted)


def test_a_failed_search_is_no_proof():
    symmetric = sum(map(sympy.prod, combinations((w, x, y, z), 3)))
    found = check_stability(symmetric, lines=50)
    assert (found.verdict, found.point) == ("undecided", None)
    with pytest.raises(TypeError, match="verdict"):
        bool(found)


@settings(max_examples=40)
@given(st.lists(st.integers(-2, 3), min_size=6, max_size=6))
def test_no_quadratic_is_both_proved_and_refuted(values):
    exponents = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
    p = MultivariatePolynomial(dict(zip(exponents, values, strict=True)))
    verdict = check_stability(p).verdict
    assert verdict != "undecided"
    if verdict == "stable":
        assert not any(
            is_refuting_line(p, *line) for line in _lines(p, 50, np.random.default_rng(1))
        )


def test_above_the_roots_is_where_the_pencil_is_definite():
    matrices, rng = np.array(psd_matrices(3, 3, 2, 1)), np.random.default_rng(0)
    p = MultivariatePolynomial.determinant(matrices, -np.eye(2))
    points = [[Fraction(int(value), 7) for value in row] for row in rng.integers(-9, 20, (40, 3))]
    for point in points:
        least = np.linalg.eigvalsh(np.tensordot(point, matrices, 1).astype(float))[0]
        assert p.is_above_roots(point) == (p + 0).is_above_roots(point) == (least > 1)
    # Positive along the ray of ones is not enough for a polynomial that is not stable.
    assert not of(1 + x - y).is_above_roots([0, 0])


def test_bad_input_is_named():
    for call, cause in [
        (lambda: MultivariatePolynomial({(1,): 1, (1, 2): 1}), "one exponent for each"),
        (lambda: of(sympy.sin(x)), "not a polynomial"),
        (lambda: of(x * y).barrier([0, 1], 0), "zero at the point"),
        (lambda: of(x * y).derivative(2), "variables are 0 to 1"),
        (lambda: of(x * y)([1]), "2 coordinates"),
        (lambda: MultivariatePolynomial.determinant([[[-1]]]), "semidefinite"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
    with pytest.raises(TooLargeError, match="terms"):
        MultivariatePolynomial.determinant([np.eye(12)] * 30)
