"""Certified real roots."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cmp_to_key
from itertools import pairwise

import mpmath
from flint import arb, fmpq, fmpz_poly

from polynomials.exact.precision import working_precision
from polynomials.exact.scalars import bits_for, magnitude, midpoint, ratio_to_mpf, to_fraction
from polynomials.limits import MAX_DEGREE, require_at_most, require_digits
from polynomials.polynomial import PolynomialLike, as_polynomial, to_flint
from polynomials.roots import companion
from polynomials.roots.brackets import Bracket, compare, tolerance
from polynomials.roots.descartes import isolate
from polynomials.roots.jacobi import isolate_real_rooted
from polynomials.roots.rational import split_rational_roots

by_value = cmp_to_key(compare)


@dataclass(frozen=True, repr=False)
class Root:
    """A real root of a polynomial, in a proved enclosure.

    Attributes
    ----------
    lower, upper : Fraction
        ``lower <= root <= upper``, and no other root lies between them.
    value : mpmath.mpf
        Their midpoint, exactly, whatever mpmath's working precision is.
    multiplicity : int
        How many times the root is repeated.

    Notes
    -----
    ``str(root)`` has all the digits that were asked for, and ``float(root)`` rounds `value`.

    Examples
    --------
    >>> root = largest_root([-2, 0, 1], digits=10)
    >>> root.lower**2 < 2 < root.upper**2, str(root)
    (True, '1.414213562')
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
    """Enclose every real root of a polynomial.

    Parameters
    ----------
    p : Polynomial, sequence or sympy expression
        A sequence lists the coefficients, constant term first. It may have complex roots too.
    digits : int, default 50
        An enclosure is at most 10^-digits wide, both absolutely and relative to its root.

    Returns
    -------
    list of Root
        The distinct real roots, ascending. The enclosures are disjoint, and so are narrower than
        was asked where two roots are closer than that.

    Raises
    ------
    ValueError
        If p is zero, or `digits` is not a positive integer.
    TooLargeError
        If the degree is above 5,000, or `digits` above a million.

    Notes
    -----
    Each root is proved by a sign change of a square-free factor. That none is missing follows from
    the degree, or from Descartes' rule of signs.

    Examples
    --------
    >>> real_roots([0, 0, -2, 0, 1], digits=5)
    [Root(-1.4142, multiplicity=1), Root(0.0, multiplicity=2), Root(1.4142, multiplicity=1)]
    """
    digits = require_digits(digits)
    brackets = sorted_brackets(p, bits_for(digits))
    for left, right in pairwise(brackets):
        compare(left, right)  # narrows brackets that touch until they are disjoint
    return [_enclose(bracket, digits) for bracket in brackets]


def largest_root(p: PolynomialLike, *, digits: int = 50) -> Root:
    """Enclose the largest real root of a polynomial.

    Parameters
    ----------
    p : Polynomial, sequence or sympy expression
        A sequence lists the coefficients, constant term first.
    digits : int, default 50
        An enclosure is at most 10^-digits wide, both absolutely and relative to its root.

    Returns
    -------
    Root
        The largest real root.

    Raises
    ------
    ValueError
        If p is zero or has no real root, or `digits` is not a positive integer.
    TooLargeError
        If the degree is above 5,000, or `digits` above a million.

    Notes
    -----
    The proof is that of `real_roots`, but only one root is refined to `digits`.

    Examples
    --------
    >>> print(largest_root([-2, 0, 1], digits=30))
    1.41421356237309504880168872421
    """
    digits = require_digits(digits)
    return enclose_last(sorted_brackets(p), digits)


def is_real_rooted(p: PolynomialLike) -> bool:
    """Decide exactly whether every root of a polynomial is real.

    Parameters
    ----------
    p : Polynomial, sequence or sympy expression
        A sequence lists the coefficients, constant term first.

    Returns
    -------
    bool
        True for a nonzero constant too.

    Raises
    ------
    ValueError
        If p is zero.
    TooLargeError
        If the degree is above 5,000.

    Notes
    -----
    The real roots are isolated as by `real_roots`, and counted.

    Examples
    --------
    >>> is_real_rooted([1, -2, 1]), is_real_rooted(["1.000000000000000000001", -2, 1])
    (True, False)
    """
    polynomial = as_polynomial(p)
    return sum(root.multiplicity for root in sorted_brackets(polynomial)) == polynomial.degree


def largest_bracket(p: PolynomialLike) -> Bracket:
    integral = to_flint(as_polynomial(p)).numer()
    if 2 <= integral.degree() <= companion.MAX_DEGREE:
        bracket = companion.isolate_largest(integral)
        if bracket is not None:
            return bracket
    return _last(sorted_brackets(p))


def enclose_last(brackets: list[Bracket], digits: int) -> Root:
    """The largest root, from the list that `sorted_brackets` gives."""
    return _enclose(_last(brackets), digits)


def _last(brackets: list[Bracket]) -> Bracket:
    if not brackets:
        raise ValueError("the polynomial has no real root")
    if len(brackets) > 1:
        compare(brackets[-2], brackets[-1])  # narrows it until it holds no other root
    return brackets[-1]


def sorted_brackets(p: PolynomialLike, bits: int = 8) -> list[Bracket]:
    """A bracket for each distinct real root. `bits` is a hint of the accuracy needed later."""
    polynomial = as_polynomial(p)
    if polynomial.degree < 0:
        raise ValueError("every number is a root of the zero polynomial")
    require_at_most("the degree", polynomial.degree, MAX_DEGREE)
    integral = to_flint(polynomial).numer()
    zeros = next(power for power in range(len(integral)) if integral[power])
    brackets = [Bracket(fmpz_poly([0, 1]), fmpq(0), fmpq(0), zeros)] if zeros else []
    _, factors = integral.right_shift(zeros).factor_squarefree()
    for factor, multiplicity in factors:
        for bracket in _isolate_square_free(factor, bits):
            bracket.multiplicity = multiplicity
            brackets.append(bracket)
    if zeros or len(factors) > 1:
        brackets.sort(key=by_value)
    return brackets


def _isolate_square_free(factor: fmpz_poly, bits: int) -> list[Bracket]:
    if factor.degree() == 1:
        return [_around(fmpq(-factor[0], factor[1]), bits)]
    if factor.degree() <= companion.MAX_DEGREE:
        brackets = companion.isolate_low_degree(factor)
        if brackets is not None:
            return brackets
    deflated, step = factor.deflation()
    if step > 1:
        return _inflated(factor, _isolate_square_free(deflated, bits), step, bits)
    rational, rest = split_rational_roots(factor)
    if not rational:
        return isolate_real_rooted(factor, bits) or isolate(factor)
    brackets = [_around(root, bits) for root in sorted(rational)]
    if rest.degree() == 0:
        return brackets
    return sorted(brackets + _isolate_square_free(rest, bits), key=by_value)


def _around(root: fmpq, bits: int) -> Bracket:
    """A bracket with dyadic ends, like all others, so that a binary value can lie between them."""
    cell = tolerance(root, bits + root.height_bits())
    cells = root / cell
    return Bracket(fmpz_poly([-root.p, root.q]), cells.floor() * cell, cells.ceil() * cell)


def _inflated(factor: fmpz_poly, powers: list[Bracket], step: int, bits: int) -> list[Bracket]:
    """Brackets for the roots x of a polynomial in x^step, from those for the values of x^step."""
    powers = [bracket for bracket in powers if step % 2 or bracket.lower > 0]
    for left, right in pairwise(powers):
        compare(left, right)
    for bracket in powers:
        bracket.narrow(bits + 2)  # cheaper at the lower degree
    precision = 2 * bits + 32 + max((abs(magnitude(each.lower)) for each in powers), default=0)
    while True:
        brackets = [
            Bracket(factor, *_real_roots_of(bracket, step, precision), cells=bracket.cells)
            for bracket in powers
        ]
        if all(left.upper < right.lower for left, right in pairwise(brackets)):
            break
        precision *= 2
    if step % 2:
        return brackets
    return [
        replace(each, lower=-each.upper, upper=-each.lower) for each in reversed(brackets)
    ] + brackets


def _real_roots_of(bracket: Bracket, degree: int, precision: int) -> tuple[fmpq, fmpq]:
    """The real degree-th roots of the two ends, each rounded strictly outwards."""
    small, large = sorted((abs(bracket.lower), abs(bracket.upper)))
    with working_precision(precision):
        margin = arb((1, -precision))
        low = midpoint((arb(small).root(degree) * (1 - margin)).lower())
        high = midpoint((arb(large).root(degree) * (1 + margin)).upper())
    return (low, high) if bracket.lower > 0 else (-high, -low)


def _enclose(bracket: Bracket, digits: int) -> Root:
    bracket.narrow(bits_for(digits))
    lower, upper = to_fraction(bracket.lower), to_fraction(bracket.upper)
    middle = (bracket.lower + bracket.upper) / 2
    value = ratio_to_mpf(int(middle.p), int(middle.q), middle.p.bit_length() + 1)
    return Root(lower, upper, value, bracket.multiplicity, digits)
