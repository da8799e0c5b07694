"""The fast route to all roots of a real-rooted polynomial.

Euclid's algorithm on p and p' is a three-term recurrence, so the roots are the eigenvalues of a
symmetric tridiagonal matrix. Those, in floating point, seed Newton's method. None of this is
trusted: the proof is n disjoint sign changes, found in ball arithmetic.
"""

import math
from itertools import pairwise

import numpy as np
from flint import arb, arb_poly, fmpq, fmpz, fmpz_poly
from scipy.linalg.lapack import dsterf

from polynomials.exact.precision import working_precision
from polynomials.exact.scalars import magnitude, midpoint, power_of_two
from polynomials.roots.brackets import Bracket, tolerance
from polynomials.roots.descartes import root_bound_exponent

_SEED_BITS = 44


def isolate_real_rooted(factor: fmpz_poly, bits: int) -> list[Bracket] | None:
    """Ascending brackets for all roots, or None if some are complex or too close for this route.

    `factor` is square-free and does not vanish at zero.
    """
    degree = factor.degree()
    if not _looks_suitable(factor.coeffs()):
        return None
    # Centred on the mean of its roots, the polynomial cancels far less.
    centre = round(fmpq(-factor[degree - 1], degree * factor[degree]))
    centred = factor(fmpz_poly([centre, 1]))
    for guard in (64 + 3 * degree // 2, 128 + 4 * degree, 256 + 12 * degree):
        seeds = _seeds(centred, 64 + guard)
        if seeds is None:
            continue
        brackets = _certify(factor, centred, fmpq(centre), seeds, bits, guard)
        if brackets is not None:
            return brackets
    return None


def _looks_suitable(coefficients: list[fmpz]) -> bool:
    """Whether Newton's inequalities allow real roots, and floats can span their sizes."""
    degree = len(coefficients) - 1
    sizes = [math.log2(abs(int(value))) if value else -math.inf for value in coefficients]
    for k in range(1, degree):
        if (coefficients[k - 1] > 0) == (coefficients[k + 1] > 0):
            margin = math.log2((1 + 1 / k) * (1 + 1 / (degree - k)))
            if sizes[k - 1] + sizes[k + 1] + margin > 2 * sizes[k] + 1e-6:
                return False
    spread = root_bound_exponent(coefficients) + root_bound_exponent(coefficients[::-1])
    return spread < _SEED_BITS + 2 * degree.bit_length()


def _seeds(polynomial: fmpz_poly, precision: int) -> list[arb] | None:
    """Approximate roots, or None if the recurrence is not that of a real-rooted polynomial."""
    with working_precision(precision):
        previous = arb_poly(polynomial.coeffs()) * (1 / arb(polynomial.leading_coefficient()))
        current = previous.derivative() * (1 / arb(polynomial.degree()))
        diagonal, off_diagonal = [], []
        for degree in range(polynomial.degree() - 1, 0, -1):
            shift = (current[degree - 1] - previous[degree]).mid()
            remainder = (current * arb_poly([-shift, 1]) - previous).truncate(degree)
            coupling = remainder[degree - 1].mid()
            if not coupling > 0:
                return None
            diagonal.append(shift)
            off_diagonal.append(coupling.sqrt())
            previous, current = current, remainder * (1 / coupling).mid()
        diagonal.append(-previous[0].mid())
        scale = max(abs(entry).mid() for entry in diagonal + off_diagonal)
        scale = arb(2) ** magnitude(midpoint(scale))
        eigenvalues, failed = dsterf(
            np.array([float(entry / scale) for entry in diagonal]),
            np.array([float(entry / scale) for entry in off_diagonal]),
        )
        return None if failed else [scale * value for value in eigenvalues.tolist()]


def _certify(
    factor: fmpz_poly, centred: fmpz_poly, centre: fmpq, seeds: list[arb], bits: int, guard: int
) -> list[Bracket] | None:
    spread = magnitude(midpoint(max(abs(seeds[0]), abs(seeds[-1]))))
    slope = centred.derivative()
    brackets = []
    for seed in seeds:
        estimate = centre + midpoint(seed)
        if estimate == 0:
            return None
        radius = tolerance(estimate, bits + 4)
        # Keep clear of the neighbours even when few bits are asked for.
        radius = min(radius, power_of_two(spread - _SEED_BITS + 8))
        wanted = spread - magnitude(radius) + 4
        root = _newton(centred, slope, seed, wanted, guard)
        if root is None:
            return None
        # Ends on the grid of the radius stay short.
        middle = round(root / radius) * radius
        with working_precision(wanted + guard):
            if not centred(arb(middle - radius)) * centred(arb(middle + radius)) < 0:
                return None
        lower, upper = centre + middle - radius, centre + middle + radius
        if not lower * upper > 0:
            return None
        brackets.append(Bracket(factor, lower, upper, cells=_SEED_BITS // 2))
    if all(left.upper < right.lower for left, right in pairwise(brackets)):
        return brackets
    return None


def _newton(
    polynomial: fmpz_poly, slope: fmpz_poly, root: arb, wanted: int, guard: int
) -> fmpq | None:
    """Newton's method, each step at about twice the precision of the last."""
    schedule = []
    while wanted > _SEED_BITS:
        schedule.append(wanted)
        wanted = wanted // 2 + 4
    for accuracy in reversed(schedule):
        with working_precision(accuracy // 2 + guard):
            gradient = slope(root).mid()
        with working_precision(accuracy + guard):
            step = polynomial(root).mid() / gradient
        with working_precision(accuracy + 16):
            root = (root - step).mid()
    return midpoint(root) if root.is_finite() else None
