"""The quickest route for a low degree with real roots well apart, as at the nodes of a descent.

Floating point proposes the roots. The proof is n disjoint sign changes, in exact arithmetic.
"""

import math

import numpy as np
from flint import fmpz_poly
from scipy.linalg.lapack import dgeev

from polynomials.exact.scalars import power_of_two
from polynomials.roots.brackets import Bracket

MAX_DEGREE = 14
# The centre is a multiple of 2^-8. Brackets are 2^-30 of the roots' spread wide.
_CENTRE_BITS, _BRACKET_BITS = 8, 30


def isolate_low_degree(factor: fmpz_poly) -> list[Bracket] | None:
    """Ascending brackets for all roots, or None if some are complex or too close for this route."""
    degree, coefficients = factor.degree(), factor.coeffs()
    # Centred on the mean of its roots, the polynomial cancels far less.
    centre = -(coefficients[-2] << _CENTRE_BITS) // (degree * coefficients[-1])
    scaled = [value << (_CENTRE_BITS * power) for power, value in enumerate(coefficients[::-1])]
    *rest, leading = map(int, fmpz_poly(scaled[::-1])(fmpz_poly([centre, 1])).coeffs())
    companion = np.eye(degree, k=-1, order="F")
    try:
        companion[:, -1] = [-value / leading for value in rest]
    except OverflowError:
        return None
    real, imaginary, _, _, failed = dgeev(companion, compute_vl=0, compute_vr=0, overwrite_a=1)
    seeds = sorted(real.tolist())
    if failed or imaginary.any() or not 1e-100 < seeds[-1] - seeds[0] < 1e100:
        return None
    bits = max(0, _BRACKET_BITS - math.frexp(seeds[-1] - seeds[0])[1])
    unit, brackets = power_of_two(-bits - _CENTRE_BITS), list[Bracket]()
    for seed in seeds:
        middle = (centre << bits) + round(math.ldexp(seed, bits))
        lower, upper = (middle - 1) * unit, (middle + 1) * unit
        if abs(middle) <= 1 or (brackets and lower <= brackets[-1].upper):
            return None
        if not factor(lower).p * factor(upper).p < 0:
            return None
        brackets.append(Bracket(factor, lower, upper, cells=_BRACKET_BITS - 4))
    return brackets
