"""The quickest route for a low degree with real roots well apart, as at the nodes of a descent.

Floating point proposes the roots. The proof is n disjoint sign changes, in exact arithmetic.
"""

import math
from operator import lshift

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly
from scipy.linalg.lapack import dgeev

from polynomials.exact.scalars import power_of_two
from polynomials.roots.brackets import Bracket
from polynomials.roots.local import sign_variations

MAX_DEGREE = 14
# The centre is a multiple of 2^-8. Brackets are 2^-30 of the roots' spread wide.
_CENTRE_BITS, _BRACKET_BITS = 8, 30


def isolate_low_degree(factor: fmpz_poly) -> list[Bracket] | None:
    """Ascending brackets for all roots, or None if some are complex or too close for this route."""
    brackets: list[Bracket] = []
    for lower, upper in _proposals(factor):
        if (brackets and lower <= brackets[-1].upper) or not _changes_sign(factor, lower, upper):
            return None
        brackets.append(Bracket(factor, lower, upper, cells=_BRACKET_BITS - 4))
    return brackets or None


def isolate_largest(polynomial: fmpz_poly) -> Bracket | None:
    """The largest real root alone, if Descartes' rule shows that it is simple and the last."""
    for lower, upper in _proposals(polynomial, only_last=True):
        above = polynomial(fmpq_poly([lower, 1])).numer().coeffs()
        if sign_variations(above) == 1 and _changes_sign(polynomial, lower, upper):
            return Bracket(polynomial, lower, upper, cells=_BRACKET_BITS - 4)
    return None


def _changes_sign(polynomial: fmpz_poly, lower: fmpq, upper: fmpq) -> bool:
    return (lower > 0 or upper < 0) and polynomial(lower).p * polynomial(upper).p < 0


def _proposals(polynomial: fmpz_poly, *, only_last: bool = False) -> list[tuple[fmpq, fmpq]]:
    """Short intervals around the companion matrix's eigenvalues, if those are all real."""
    degree, coefficients = polynomial.degree(), polynomial.coeffs()
    # Centred on the mean of its roots, the polynomial cancels far less.
    centre = -(coefficients[-2] << _CENTRE_BITS) // (degree * coefficients[-1])
    scaled = list(map(lshift, coefficients, range(_CENTRE_BITS * degree, -1, -_CENTRE_BITS)))
    *rest, leading = map(int, fmpz_poly(scaled)(fmpz_poly([centre, 1])).coeffs())
    companion = np.eye(degree, k=-1, order="F")
    try:
        companion[:, -1] = [-value / leading for value in rest]
    except OverflowError:
        return []
    real, imaginary, _, _, failed = dgeev(companion, compute_vl=0, compute_vr=0, overwrite_a=1)
    seeds = sorted(real.tolist())
    if failed or any(imaginary.tolist()) or not 1e-100 < seeds[-1] - seeds[0] < 1e100:
        return []
    bits = max(0, _BRACKET_BITS - math.frexp(seeds[-1] - seeds[0])[1])
    unit, origin = power_of_two(-bits - _CENTRE_BITS), centre << bits
    middles = [
        origin + round(math.ldexp(seed, bits)) for seed in (seeds[-1:] if only_last else seeds)
    ]
    return [((middle - 1) * unit, (middle + 1) * unit) for middle in middles]
