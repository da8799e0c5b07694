"""Certified complex roots, through FLINT."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import mpmath
from flint import acb, fmpq

from polynomials.exact.precision import working_precision
from polynomials.exact.scalars import bits_for, midpoint, ratio_to_mpf, to_fmpq, to_fraction
from polynomials.limits import MAX_WORK, require_affordable, require_digits
from polynomials.polynomial import PolynomialLike, as_polynomial, to_flint
from polynomials.roots.descartes import root_bound_exponent
from polynomials.roots.enclosures import is_real_rooted, real_roots

# Measured on random polynomials: the time for each cube of the degree, and for each of its squares
# at a thousand digits.
_ISOLATION_SECONDS, _REFINEMENT_SECONDS = 2e-8, 2e-5


@dataclass(frozen=True, repr=False)
class ComplexRoot:
    """A complex root of a polynomial, in a proved disc.

    Attributes
    ----------
    value : mpmath.mpc
        The disc's centre, exactly, whatever mpmath's working precision is.
    radius : Fraction
        The root is within this distance of `value`, and no other root is.
    multiplicity : int
        How many times the root is repeated.
    is_real : bool
        Whether the root is real, decided exactly.

    Notes
    -----
    ``str(root)`` has all the digits that were asked for, and ``complex(root)`` rounds `value`.
    """

    value: mpmath.mpc
    radius: Fraction
    multiplicity: int
    is_real: bool
    _digits: int = field(compare=False)

    def __complex__(self) -> complex:
        return complex(self.value)

    def __str__(self) -> str:
        return str(mpmath.nstr(self.value, self._digits))

    def __repr__(self) -> str:
        return f"ComplexRoot({self}, multiplicity={self.multiplicity})"


def complex_roots(
    p: PolynomialLike, digits: int = 50, *, max_work: float = MAX_WORK
) -> list[ComplexRoot]:
    """Enclose every complex root of a polynomial with rational coefficients.

    Parameters
    ----------
    p : Polynomial, sequence or sympy expression
        A sequence lists the coefficients, constant term first.
    digits : int, default 50
        A disc is at most 10^-digits wide, both absolutely and relative to its root.
    max_work : float, default 600
        The limit on the estimated work, in rough seconds.

    Returns
    -------
    list of ComplexRoot
        The distinct roots, in disjoint discs, ordered by the real and then the imaginary parts of
        the centres. The multiplicities add up to the degree.

    Raises
    ------
    ValueError
        If p is zero, or `digits` is not a positive integer.
    TooLargeError
        If the degree is above 5,000, `digits` above a million, or the work above `max_work`.

    Notes
    -----
    FLINT isolates the roots in ball arithmetic. The cost grows as the cube of the degree, and the
    estimate does not foresee tight clusters, which can take far longer. A real-rooted polynomial
    takes the much faster route of `real_roots`.

    Examples
    --------
    >>> [complex(root) for root in complex_roots([0, 4, 0, 1])]
    [-2j, 0j, 2j]
    """
    digits, polynomial = require_digits(digits), as_polynomial(p)
    if is_real_rooted(polynomial):
        return [
            _disc(
                to_fmpq(root.lower + root.upper) / 2,
                fmpq(0),
                to_fmpq(root.upper - root.lower) / 2,
                root.multiplicity,
                True,
                digits,
            )
            for root in real_roots(polynomial, digits=digits)
        ]
    integral = to_flint(polynomial).numer()
    degrees = [factor.deflation()[0].degree() for factor, _ in integral.factor_squarefree()[1]]
    work = sum(_ISOLATION_SECONDS * degree**3 for degree in degrees)
    work += _REFINEMENT_SECONDS * sum(degrees) ** 2 * (digits / 1000) ** 1.3
    require_affordable("finding the complex roots", work=work, max_work=max_work)

    bits = bits_for(digits) + max(0, root_bound_exponent(integral.coeffs())) + 8
    while True:
        with working_precision(bits):
            balls: list[Any] = integral.complex_roots()
        roots = [_from_ball(ball, multiplicity, digits) for ball, multiplicity in balls]
        roots.sort(key=lambda root: (root.value.real, root.value.imag))
        if _are_narrow_and_disjoint(roots, digits):
            return roots
        bits *= 2


def _from_ball(ball: acb, multiplicity: int, digits: int) -> ComplexRoot:
    """FLINT gives a real root an imaginary part of exactly zero."""
    radius = midpoint(ball.real.rad()) + midpoint(ball.imag.rad())
    centre = midpoint(ball.real), midpoint(ball.imag)
    return _disc(*centre, radius, multiplicity, ball.imag.is_zero(), digits)


def _disc(
    real: fmpq, imag: fmpq, radius: fmpq, multiplicity: int, is_real: bool, digits: int
) -> ComplexRoot:
    parts = (ratio_to_mpf(int(x.p), int(x.q), x.p.bit_length() + 1) for x in (real, imag))
    value = mpmath.mp.make_mpc(tuple(part._mpf_ for part in parts))
    return ComplexRoot(value, to_fraction(radius), multiplicity, is_real, digits)


def _are_narrow_and_disjoint(roots: list[ComplexRoot], digits: int) -> bool:
    """For discs in order of their real parts. The squares around them must not meet."""
    discs = [(to_fraction(r.value.real), to_fraction(r.value.imag), r.radius) for r in roots]
    widest = max(radius for _, _, radius in discs)
    for index, (x, y, radius) in enumerate(discs):
        if 2 * radius * 10**digits > min(1, max(abs(x), abs(y)) - radius):
            return False
        for other_x, other_y, other_radius in discs[index + 1 :]:
            if other_x - x > radius + widest:
                break
            if max(other_x - x, abs(other_y - y)) <= radius + other_radius:
                return False
    return True
