"""The general isolator: Descartes' rule of signs, in exact arithmetic.

Bisection alone gains one bit a step on a cluster. So each interval first tries a Newton step
towards the cluster, and keeps it when no sign variation is lost: variations are subadditive, so
the part left behind has no root.
"""

from itertools import pairwise

from flint import fmpq, fmpq_poly, fmpz_poly

from polynomials.exact.scalars import magnitude
from polynomials.roots.brackets import Bracket, sign_at


def isolate(factor: fmpz_poly) -> list[Bracket]:
    """Ascending brackets for the real roots of a square-free polynomial that is not 0 at 0."""
    mirrored = factor(fmpz_poly([0, -1]))
    negative = [Bracket(factor, -high, -low) for low, high in reversed(_positive_roots(mirrored))]
    return negative + [Bracket(factor, low, high) for low, high in _positive_roots(factor)]


def _positive_roots(polynomial: fmpz_poly) -> list[tuple[fmpq, fmpq]]:
    coefficients = polynomial.coeffs()
    low = fmpq(2) ** -_root_bound_exponent(fmpz_poly(coefficients[::-1]))
    high = fmpq(2) ** _root_bound_exponent(polynomial)
    found = []
    pending = [(low, high, 2)]
    while pending:
        low, high, bits = pending.pop()
        count = _variations(polynomial, low, high)
        if count == 0:
            continue
        if high > 4 * low:
            middle = fmpq(2) ** ((magnitude(low) + magnitude(high)) // 2)
        elif count == 1:
            found.append((low, high))
            continue
        elif cluster := _zoom(polynomial, low, high, count, bits):
            pending.append((*cluster, 2 * bits))
            continue
        else:
            middle = (low + high) / 2
        # Never cut at a root, so that every interval has a sign at both ends.
        nudge = min(middle - low, high - middle) / 8
        while sign_at(polynomial, middle) == 0:
            middle, nudge = middle + nudge, nudge / 2
        bits = max(2, bits // 2)
        pending += [(middle, high, bits), (low, middle, bits)]
    return found


def _zoom(
    polynomial: fmpz_poly, low: fmpq, high: fmpq, count: int, bits: int
) -> tuple[fmpq, fmpq] | None:
    """A part about 2^-bits as wide that keeps all `count` variations, if Newton finds one."""
    cell = fmpq(2) ** (magnitude(high - low) - bits - 2)
    derivative = polynomial.derivative()
    guesses = []
    for end in (low, high):
        if (slope := derivative(end)) != 0:
            guesses.append(round((end - count * polynomial(end) / slope) / cell) * cell)
    for guess in guesses:
        start, stop = max(low, guess - cell), min(high, guess + cell)
        if (
            start < stop
            and sign_at(polynomial, start) * sign_at(polynomial, stop) == (-1) ** count
            and _variations(polynomial, start, stop) == count
        ):
            return start, stop
    return None


def _variations(polynomial: fmpz_poly, low: fmpq, high: fmpq) -> int:
    """A bound on the number of roots in (low, high) that is exact when it is 0 or 1."""
    on_unit_interval = fmpq_poly(polynomial)(fmpq_poly([low, high - low])).numer()
    on_half_line = fmpz_poly(on_unit_interval.coeffs()[::-1])(fmpz_poly([1, 1]))
    signs = [value > 0 for value in on_half_line.coeffs() if value != 0]
    return sum(left != right for left, right in pairwise(signs))


def _root_bound_exponent(polynomial: fmpz_poly) -> int:
    """e with every root below 2^e in modulus: twice the largest |a_(n-k) / a_n|^(1/k)."""
    *rest, leading = polynomial.coeffs()
    return 2 + max(
        -((leading.bit_length() - 1 - value.bit_length()) // distance)
        for distance, value in enumerate(reversed(rest), start=1)
        if value != 0
    )
