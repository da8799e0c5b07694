"""A polynomial on a short interval, as a rounded polynomial of low degree with an error bound.

On a short interval the Taylor coefficients fall quickly. So after rounding to the bits that matter
there, few are left, and each later step costs little whatever the degree was.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from flint import arb, fmpq, fmpz, fmpz_poly

from polynomials.exact.precision import working_precision
from polynomials.exact.scalars import floor_of

_X_PLUS_ONE = fmpz_poly([1, 1])
# Evaluating derivatives beats an exact shift once it gives under this share of the coefficients.
_FEW_TERMS = 1 / 6


@dataclass(frozen=True)
class Local:
    """A positive multiple of p on an interval, mapped to [0, 1], is `polynomial` plus a remainder.

    The remainder has at most p's degree, and its absolute coefficients sum to at most `error`.
    Passing to a part of [0, 1] cannot raise that sum.
    """

    polynomial: fmpz_poly
    error: int

    @classmethod
    def of(cls, coefficients: list[fmpz], exponent: int, unit: int) -> Local:
        """p on [0, 2^exponent], in units of 2^unit."""
        shifts = (power * exponent - unit for power in range(len(coefficients)))
        rounded = [
            value and (value << shift if shift >= 0 else ((value >> (-shift - 1)) + 1) >> 1)
            for value, shift in zip(coefficients, shifts, strict=True)
        ]
        return cls(fmpz_poly(rounded), len(coefficients))

    @cached_property
    def accuracy(self) -> int:
        """The number of correct bits in the smaller of the two end values."""
        ends = self.polynomial[0], self.polynomial(1)
        return min(end.bit_length() for end in ends) - self.error.bit_length() - 1

    def restricted(self, start: int | fmpz, width: int | fmpz, bits: int) -> Local:
        """On [start, start + width] / 2^bits."""
        degree = self.polynomial.degree()
        # Term j and all later ones sum to at most the coefficients' sum times (degree width)^j.
        decay = bits - width.bit_length() - degree.bit_length()
        size = self.polynomial.height_bits() + degree.bit_length()
        if decay > 0 and size // decay + 1 < _FEW_TERMS * degree:
            return self._first_terms(size // decay + 1, size, start, width, bits)
        coefficients = self.polynomial.coeffs()
        scaled = [value << (bits * (degree - power)) for power, value in enumerate(coefficients)]
        shifted = fmpz_poly(scaled)(fmpz_poly([start, width]))
        return _rounded(shifted, bits * max(degree, 0), self.error)

    def shortened(self, bits: int) -> Local:
        """With about `bits` correct bits in the end values, if there were many more."""
        excess = self.accuracy - bits
        if excess < 64:
            return self
        return _rounded(self.polynomial, excess, (self.error >> excess) + 1)

    def has_no_root(self) -> bool:
        return _keeps_one_sign(self._bernstein, self.polynomial.degree(), self.error)

    def is_monotone(self, degree: int) -> bool:
        """`degree` is that of p, and bounds how much differentiating enlarges the remainder."""
        own_degree = self.polynomial.degree()
        slope = own_degree * self._bernstein - _X_PLUS_ONE * self._bernstein.derivative()
        return own_degree > 0 and _keeps_one_sign(slope, own_degree - 1, degree * self.error)

    def changes_sign(self) -> bool:
        """Valid where `accuracy` is positive."""
        return (self.polynomial[0] > 0) != (self.polynomial(1) > 0)

    @cached_property
    def variations(self) -> int:
        """About how many roots are near the interval. This only guides the search."""
        return sign_variations(self._bernstein.coeffs())

    def cluster_cell(self, bits: int) -> fmpz | None:
        """Where Newton's step for a multiple root leads, times 2^bits, if both ends agree."""
        slope, guesses = self.polynomial.derivative(), []
        for end in (0, 1):
            if slope(end) == 0:
                return None
            step = fmpq(self.variations * self.polynomial(end) << bits, slope(end))
            guesses.append(round((end << bits) - step))
        if abs(guesses[0] - guesses[1]) > 1 or not 0 <= guesses[0] <= 1 << bits:
            return None
        return fmpz(guesses[0])

    @cached_property
    def _bernstein(self) -> fmpz_poly:
        """(1 + y)^k q(1 / (1 + y)): the Bernstein coefficients of q, times binomials."""
        return fmpz_poly(self.polynomial.coeffs()[::-1])(_X_PLUS_ONE)

    def _first_terms(
        self, count: int, size: int, start: int | fmpz, width: int | fmpz, bits: int
    ) -> Local:
        derivative, terms, error = self.polynomial, [], self.error + 1
        with working_precision(size + 32):
            point, step, factor = arb((start, -bits)), arb((width, -bits)), arb(1)
            for order in range(1, count + 1):
                term = derivative(point) * factor
                terms.append(floor_of(term))
                error += 2 + int(floor_of(term.rad()))
                derivative, factor = derivative.derivative(), factor * step / order
        return Local(fmpz_poly(terms), error)


def sign_variations(values: list[fmpz]) -> int:
    signs = [value > 0 for value in values if value]
    return sum(left != right for left, right in pairwise(signs))


def _rounded(polynomial: fmpz_poly, bits: int, error: int) -> Local:
    """Divided by 2^bits. Rounding to the nearest lets small terms of either sign vanish."""
    if bits == 0:
        return Local(polynomial, error)
    half = fmpz(1) << (bits - 1)
    rounded = [(value + half) >> bits for value in polynomial.coeffs()]
    return Local(fmpz_poly(rounded), error + len(rounded))


def _keeps_one_sign(bernstein: fmpz_poly, degree: int, error: int) -> bool:
    """Whether all Bernstein coefficients are above `error`, or all below its negative."""
    signed = bernstein if bernstein[0] > 0 else -bernstein
    margins = (signed - error * _X_PLUS_ONE**degree).coeffs()
    return len(margins) == degree + 1 and min(margins) > 0
