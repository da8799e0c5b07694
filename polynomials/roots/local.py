"""A polynomial on a short interval, as a rounded polynomial of low degree with an error bound.

On a short interval the Taylor coefficients fall quickly. So after rounding to the bits that matter
there, few are left, and each later step costs little whatever the degree was.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from operator import gt, lshift, ne

import numpy as np
from flint import arb, fmpq, fmpz, fmpz_poly

from polynomials.exact.precision import working_precision
from polynomials.exact.scalars import floor_of

CELL_BITS = 32

_NEWTON_STEPS = 12
_X_PLUS_ONE = fmpz_poly([1, 1])
# Evaluating derivatives beats an exact shift once it gives under this share of the coefficients.
_FEW_TERMS = 1 / 6
# Rounding leaves an error of about 2^16, and waits until it can drop this many bits.
_ERROR_BITS, _SPARE_BITS = 16, 100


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
        if decay > 0:
            size = self.polynomial.height_bits() + degree.bit_length()
            if size // decay + 1 < _FEW_TERMS * degree:
                return self._first_terms(size // decay + 1, size, start, width, bits)
        shifts = range(bits * degree, -1, -bits)
        scaled = fmpz_poly(list(map(lshift, self.polynomial.coeffs(), shifts)))
        if start or width != 1:
            scaled = scaled(fmpz_poly([start, width]))
        return Local(scaled, self.error << (bits * degree))

    def shortened(self, bits: int) -> Local:
        """Without digits that are below the error, or far past `bits` bits of the end values."""
        excess = self.error.bit_length() + max(0, self.accuracy - bits) - _ERROR_BITS
        if excess < _SPARE_BITS or self.accuracy <= 0:
            return self
        # Rounding to the nearest lets small terms of either sign vanish.
        half = fmpz(1) << (excess - 1)
        rounded = [(value + half) >> excess for value in self.polynomial.coeffs()]
        return Local(fmpz_poly(rounded), (self.error >> excess) + 1 + len(rounded))

    def root_count(self, degree: int) -> int | None:
        """0 or 1 if Descartes' rule proves that in spite of the remainder. `degree` is p's.

        Bernstein coefficients of one sign that are larger than the error leave no root. With one
        change of sign, `_bernstein` over y^(j + 1/2) is monotone, and each of its terms adds
        at least half its size to the slope in log y. In the same units, the remainder adds less
        than 2 degree errors.
        """
        if self.variations > 1:
            return None
        margins = 4 * degree * self.error * _X_PLUS_ONE ** self.polynomial.degree()
        sizes = map(abs, self._bernstein)
        return self.variations if all(map(gt, sizes, margins.coeffs())) else None

    def root_cell(self) -> int | None:
        """For a `root_count` of 1: a c with the root in [c - 1, c + 1] / 2^CELL_BITS, if floats
        find one. In log y, the log of the ratio of the terms of each sign is nearly linear.
        """
        sizes = np.array([math.log(abs(int(value))) for value in self._bernstein])
        powers = np.arange(len(sizes))
        is_first = [(value > 0) == (self._bernstein[0] > 0) for value in self._bernstein]
        turn, log_y = is_first.index(False), 0.0
        for _ in range(_NEWTON_STEPS):
            logs = sizes + log_y * powers
            low, high = logs[:turn].max(), logs[turn:].max()
            first, second = np.exp(logs[:turn] - low), np.exp(logs[turn:] - high)
            below, above = first.sum(), second.sum()
            slope = second @ powers[turn:] / above - first @ powers[:turn] / below
            step = (high - low + math.log(above / below)) / slope
            log_y -= step
            if abs(step) < 1e-6:
                break
        cell = round(2**CELL_BITS / (1 + math.exp(min(log_y, 100))))
        left, right = (self.polynomial(fmpq(cell + side, 2**CELL_BITS)) for side in (-1, 1))
        is_proved = min(left, right) < -self.error and max(left, right) > self.error
        return cell if is_proved and 1 <= cell < 2**CELL_BITS else None

    @cached_property
    def variations(self) -> int:
        """About how many roots are near the interval."""
        return sign_variations(self._bernstein)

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
    def _bernstein(self) -> list[fmpz]:
        """Those of (1 + y)^k q(1 / (1 + y)): the Bernstein coefficients of q, times binomials."""
        coefficients = self.polynomial.coeffs()
        shifted = fmpz_poly(coefficients[::-1])(_X_PLUS_ONE).coeffs()
        return shifted + [fmpz(0)] * (len(coefficients) - len(shifted))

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
    return sum(map(ne, signs, signs[1:]))
