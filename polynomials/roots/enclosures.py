"""Certified real roots."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cmp_to_key
from itertools import pairwise

import mpmath
from flint import fmpq, fmpz_poly

from polynomials.exact.scalars import bits_for, to_fraction, to_mpf
from polynomials.limits import MAX_DEGREE, require_at_most, require_digits
from polynomials.polynomial import PolynomialLike, as_polynomial, to_flint
from polynomials.roots.brackets import Bracket, compare, tolerance
from polynomials.roots.descartes import isolate
from polynomials.roots.jacobi import isolate_real_rooted

by_value = cmp_to_key(compare)


@dataclass(frozen=True, repr=False)
class Root:
    """A real root: `lower <= root <= upper` is proved, and no other root lies between them.

    `value` is their midpoint, exactly, whatever mpmath's working precision is.
    """

    lower: Fraction
    upper: Fraction
    value: mpmath.mpf
    multiplicity: int
    _digits: int = field(compare=False)

    def __float__(self) -> float:
        return float(self.value)

    def __str__(self) -> str:
        return str(mpmath.nstr(self.value, self._digits))

    def __repr__(self) -> str:
        return f"Root({self}, multiplicity={self.multiplicity})"


def real_roots(p: PolynomialLike, *, digits: int = 50) -> list[Root]:
    """The distinct real roots of p, ascending, in disjoint enclosures.

    Each enclosure is no wider than 10^-digits, both absolutely and relative to its root, and is
    narrower where that is needed to part two roots. p need not be real-rooted.

    >>> real_roots([0, 0, -2, 0, 1], digits=5)
    [Root(-1.4142, multiplicity=1), Root(0.0, multiplicity=2), Root(1.4142, multiplicity=1)]
    """
    digits = require_digits(digits)
    brackets = sorted_brackets(p, bits_for(digits))
    for left, right in pairwise(brackets):
        compare(left, right)  # parts brackets that touch
    return [_enclose(bracket, digits) for bracket in brackets]


def largest_root(p: PolynomialLike, *, digits: int = 50) -> Root:
    """The largest real root of p, enclosed as by `real_roots`. Only that root is refined.

    >>> print(largest_root([-2, 0, 1], digits=30))
    1.41421356237309504880168872421
    """
    digits = require_digits(digits)
    return _enclose(largest_bracket(p), digits)


def is_real_rooted(p: PolynomialLike) -> bool:
    """Whether every root of p is real, decided exactly. A nonzero constant is real-rooted.

    >>> is_real_rooted([1, -2, 1]), is_real_rooted(["1.000000000000000000001", -2, 1])
    (True, False)
    """
    polynomial = as_polynomial(p)
    return sum(root.multiplicity for root in sorted_brackets(polynomial)) == polynomial.degree


def largest_bracket(p: PolynomialLike) -> Bracket:
    brackets = sorted_brackets(p)
    if not brackets:
        raise ValueError("the polynomial has no real root")
    if len(brackets) > 1:
        compare(brackets[-2], brackets[-1])
    return brackets[-1]


def sorted_brackets(p: PolynomialLike, bits: int = 8) -> list[Bracket]:
    """A bracket for each distinct real root. `bits` is a hint of the accuracy needed later."""
    polynomial = as_polynomial(p)
    if polynomial.degree < 0:
        raise ValueError("every number is a root of the zero polynomial")
    require_at_most("the degree", polynomial.degree, MAX_DEGREE)
    zeros = next(power for power, value in enumerate(polynomial.coefficients) if value)
    brackets = [Bracket(fmpz_poly([0, 1]), fmpq(0), fmpq(0), zeros)] if zeros else []
    _, factors = to_flint(polynomial).numer().right_shift(zeros).factor_squarefree()
    for factor, multiplicity in factors:
        for bracket in _isolate_square_free(factor, bits):
            bracket.multiplicity = multiplicity
            brackets.append(bracket)
    return sorted(brackets, key=by_value) if len(factors) + bool(zeros) > 1 else brackets


def _isolate_square_free(factor: fmpz_poly, bits: int) -> list[Bracket]:
    if factor.degree() == 1:
        root = fmpq(-factor[0], factor[1])
        # Dyadic ends, like all others, so that a binary value can lie between them.
        cell = tolerance(root, bits + root.height_bits())
        return [Bracket(factor, (root / cell).floor() * cell, (root / cell).ceil() * cell)]
    return isolate_real_rooted(factor, bits) or isolate(factor)


def _enclose(bracket: Bracket, digits: int) -> Root:
    bracket.narrow(bits_for(digits))
    lower, upper = to_fraction(bracket.lower), to_fraction(bracket.upper)
    middle = (lower + upper) / 2
    value = to_mpf(middle, middle.numerator.bit_length() + 1)
    return Root(lower, upper, value, bracket.multiplicity, digits)
