"""Checking discs around complex roots by Rouche's theorem, with no use of a root finder."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from flint import acb, acb_poly, arb

from harness.topics.kadison_singer.toolkit import claims
from harness.verify.checks import Check
from polynomials import Polynomial
from polynomials.exact.precision import working_precision
from polynomials.exact.scalars import to_fmpq
from polynomials.polynomial import to_flint


@dataclass(frozen=True)
class Disc:
    real: Fraction
    imag: Fraction
    radius: Fraction
    multiplicity: int


def check_discs(name: str, polynomial: Polynomial, discs: Sequence[Disc]) -> Check:
    faults = int(sum(disc.multiplicity for disc in discs) != polynomial.degree)
    faults += sum(
        (a.real - b.real) ** 2 + (a.imag - b.imag) ** 2 <= (a.radius + b.radius) ** 2
        for a, b in combinations(discs, 2)
    )
    faults += sum(not _holds_its_roots(polynomial, disc) for disc in discs)
    return claims.ROOTS_IN_DISCS.judge(name, faults)


def _holds_its_roots(polynomial: Polynomial, disc: Disc) -> bool:
    integral, count = to_flint(polynomial).numer(), disc.multiplicity
    if not 1 <= count <= polynomial.degree or disc.radius < 0:
        return False
    real, imag, radius = (to_fmpq(value) for value in (disc.real, disc.imag, disc.radius))
    # Enough for the terms that must be small, and for a disc of radius zero to be exact.
    bits = max(each.height_bits() for each in (real, imag, radius))
    terms = count + 1 if radius else polynomial.degree
    with working_precision(integral.height_bits() + terms * 2 * bits + 4 * polynomial.degree + 64):
        taylor = acb_poly(integral)(acb_poly([acb(arb(real), arb(imag)), 1])).coeffs()
        if radius == 0:
            return all(value.is_zero() for value in taylor[:count])
        sizes = [abs(value) * arb(radius) ** power for power, value in enumerate(taylor)]
        return bool(sizes[count] > sum(sizes[:count] + sizes[count + 1 :]))
