"""Splitting off rational roots, where a polynomial has many.

They show as roots modulo a small prime. Newton's method lifts those to higher powers of the prime,
until they can be recognised as fractions. The proof is one exact division.
"""

from math import isqrt

from flint import fmpq, fmpz, fmpz_mod_poly_ctx, fmpz_poly, nmod_poly

from polynomials.polynomial import product_of

# Looking costs degree^2 word operations, which is negligible up to here.
_MAX_DEGREE = 2_500
# A typical polynomial has one root modulo a prime, so this many are unlikely to be chance.
_LEAST_ROOTS = 6
_TRIALS = 3


def split_rational_roots(factor: fmpz_poly) -> tuple[list[fmpq], fmpz_poly]:
    """Some rational roots of a square-free polynomial that is not 0 at 0, and the quotient."""
    degree, constant, leading = factor.degree(), factor[0], factor.leading_coefficient()
    if not _LEAST_ROOTS <= degree <= _MAX_DEGREE:
        return [], factor
    prime, residues = _simple_roots_modulo_a_prime(factor)
    if len(residues) < max(_LEAST_ROOTS, degree // 8):
        return [], factor
    # The numerators multiply to a divisor of the constant, and the denominators likewise.
    enough_bits = 64 + 3 * (constant.bit_length() + leading.bit_length()) // len(residues)
    # Quadratic factors have roots modulo a prime too, so a few are tried before all are lifted.
    if not _recognised(factor, residues[:: len(residues) // _TRIALS], prime, enough_bits):
        return [], factor
    roots = _recognised(factor, residues, prime, enough_bits)
    quotient, remainder = divmod(factor, product_of([fmpz_poly([-r.p, r.q]) for r in roots]))
    return (roots, quotient) if remainder == 0 else ([], factor)


def _recognised(factor: fmpz_poly, residues: list[int], prime: int, enough_bits: int) -> list[fmpq]:
    """The fractions that these simple roots modulo the prime appear to be."""
    constant, leading = factor[0], factor.leading_coefficient()
    modulus, roots = prime, []
    while residues and modulus.bit_length() < enough_bits:
        modulus *= modulus
        reduced = fmpz_mod_poly_ctx(modulus)(factor)
        values = reduced.multipoint_evaluate(residues)
        slopes = reduced.derivative().multipoint_evaluate(residues)
        unrecognised = []
        for residue, value, slope in zip(residues, values, slopes, strict=True):
            lifted = (residue - int(value / slope)) % modulus
            root = _as_fraction(lifted, modulus)
            if root and constant % root.p == 0 and leading % root.q == 0:
                roots.append(root)
            else:
                unrecognised.append(lifted)
        residues = unrecognised
    return roots


def _simple_roots_modulo_a_prime(factor: fmpz_poly) -> tuple[int, list[int]]:
    prime, leading = 2 * factor.degree() + 101, factor.leading_coefficient()
    while not fmpz(prime).is_prime() or leading % prime == 0:
        prime += 2
    reduced = nmod_poly(factor, prime)
    slope = reduced.derivative()
    return prime, [point for point in range(prime) if not reduced(point) and slope(point)]


def _as_fraction(residue: int, modulus: int) -> fmpq | None:
    """A fraction with this residue that is too simple for that to be chance, if there is one."""
    limit = isqrt(modulus >> 32)
    previous, numerator, previous_denominator, denominator = modulus, residue, 0, 1
    while numerator > limit:
        quotient, remainder = divmod(previous, numerator)
        previous, numerator = numerator, remainder
        previous_denominator, denominator = (
            denominator,
            previous_denominator - quotient * denominator,
        )
    return fmpq(numerator, denominator) if abs(denominator) <= limit else None
