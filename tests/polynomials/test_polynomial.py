import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from polynomials import Polynomial, TooLargeError, laguerre, one_minus_derivative, real_roots
from tests.oracles import X, coefficients

fractions = st.fractions(-50, 50, max_denominator=20)
polynomials = st.lists(fractions, max_size=6).map(Polynomial)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("0.1", Fraction(1, 10)),
        ("-1/3", Fraction(-1, 3)),
        (Decimal("1e-30"), Fraction(1, 10**30)),
        (0.1, Fraction(3602879701896397, 2**55)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.int64(2**62), 2**62),
        (mpmath.mpf(-0.375), Fraction(-3, 8)),
        (Fraction(np.int64(2), 3), Fraction(2, 3)),
        (sympy.Rational(2, 7), Fraction(2, 7)),
        (sympy.Float(0.5), Fraction(1, 2)),
    ],
)
def test_coefficients_are_taken_exactly(value, expected):
    (coefficient,) = Polynomial([value, 0]).coefficients
    assert coefficient == expected
    assert type(coefficient.numerator) is int


@pytest.mark.parametrize(
    "value",
    [float("nan"), float("inf"), mpmath.inf, "abc", "1/0", "1e999999999", None, 1j, sympy.sqrt(2)],
)
def test_what_is_not_a_rational_number_is_refused(value):
    with pytest.raises(ValueError, match="number"):
        Polynomial([value])


def test_a_numpy_polynomial_is_not_read_backwards():
    with pytest.raises(ValueError, match="constant term first"):
        real_roots(np.poly1d([1, -2]))


@given(polynomials, polynomials, fractions)
def test_arithmetic_commutes_with_evaluation(p, q, point):
    assert (2 * p * q - p + 1)(point) == 2 * p(point) * q(point) - p(point) + 1
    assert (1 - p)(point) == 1 - sum(c * point**k for k, c in enumerate(p.coefficients))


@given(polynomials)
def test_round_trips(p):
    assert Polynomial.from_sympy(p.to_sympy()) == p
    assert Polynomial.from_sympy(p.to_sympy(sympy.Symbol("t")).as_expr()) == p
    assert pickle.loads(pickle.dumps(p)) == p
    assert eval(repr(p)) == p


@pytest.mark.parametrize("expression", [X * sympy.Symbol("y"), sympy.sin(X), 1 / X, sympy.pi * X])
def test_other_sympy_expressions_are_refused(expression):
    with pytest.raises(ValueError, match=r"symbol|polynomial|rational"):
        Polynomial.from_sympy(expression)


def test_sympy_forms_stay_exact():
    assert Polynomial.from_sympy(X**2 / 3 - 0.5) == Polynomial(["-1/2", 0, "1/3"])
    assert Polynomial.from_sympy(sympy.Matrix([[2, 1], [1, 2]]).charpoly()) == Polynomial(
        [3, -4, 1]
    )


def test_huge_coefficients_print():
    assert "1" + "0" * 5000 in repr(Polynomial([10**5000, 1]))


@given(polynomials, fractions, st.integers(0, 8))
def test_the_operator_is_repeated_subtraction_of_the_derivative(p, c, k):
    expected = p
    for _ in range(k):
        expected = expected - c * expected.derivative()
    assert one_minus_derivative(p, c=c, k=k) == expected


@pytest.mark.parametrize(("n", "k"), [(1, 1), (4, 4), (5, 17)])
def test_laguerre_is_the_classical_family(n, k):
    classical = sympy.assoc_laguerre(n, k - n, X) * (-1) ** n * sympy.factorial(n)
    assert laguerre(n, k).coefficients == coefficients(classical)


def test_impossible_sizes_are_refused():
    with pytest.raises(ValueError, match="k must be"):
        laguerre(3, -1)
    with pytest.raises(TooLargeError, match="5,000"):
        laguerre(10**12, 1)
