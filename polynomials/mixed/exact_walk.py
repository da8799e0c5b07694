"""Deciding the barrier walk's inequalities exactly, and rounding its values.

Every number is a ratio of integer polynomials at s = sqrt(eps). Fixed-point values with a bound on
their error settle nearly every comparison, by one product of float matrices for all steps and
directions. What they leave open, as they do every tie, is an exact sign in Q(s).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import isqrt

import mpmath
import numpy as np
from flint import fmpq, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import hermitian_basis, hermitian_coordinates, inverse
from polynomials.exact.scalars import bits_for, ratio_to_mpf, to_fmpq
from polynomials.exact.whitening import whitener
from polynomials.limits import MAX_WORK, Progress, require_at_most
from polynomials.mixed.product import MAX_DIMENSION
from polynomials.mixed.walk_tables import WALK, walk_tables
from polynomials.polynomial import Polynomial, to_flint

# A barrier value is at least a twentieth of its matrix's trace, and a sum of at most 144 terms. So
# these bits turn an absolute error in the gradient into a relative one in the value.
_GUARD_BITS = 24
_LEAST_BITS = 160
# How many units in the last place a rounded gradient can be off.
_GRADIENT_ERROR = 2
_CHUNK_ENTRIES = 250_000
# Float barrier values that are this close to the least or the largest are looked at in full.
_NEAR = 1e-9


@dataclass(frozen=True)
class Comparisons:
    """Over all steps and directions: how often a barrier value rises, and how often it is kept."""

    rises: int
    ties: int


@dataclass(frozen=True, eq=False)
class BarrierValues:
    """Phi^i at step k is `gradients[k] @ directions[i] / denominator`, to `bits` bits."""

    gradients: np.ndarray
    directions: np.ndarray
    denominator: int
    bits: int

    def at(self, step: int) -> tuple[mpmath.mpf, ...]:
        numerators = self.directions @ self.gradients[step]
        return tuple(ratio_to_mpf(value, self.denominator, self.bits) for value in numerators)

    def tracks(self, directions: slice) -> np.ndarray:
        """For each of these directions, a row of its values at all steps, as floats."""
        numerators = self.directions[directions] @ self.gradients.T
        return np.asarray(numerators / self.denominator, dtype=float)


class ExactWalk:
    """The walk from t = eps + sqrt(eps) by shifts of 1 + sqrt(eps), for any positive `epsilon`.

    The matrices are semidefinite, with an invertible sum by which they are whitened. The theorem
    is about an `epsilon` that no trace exceeds. Nothing here assumes it.
    """

    def __init__(
        self,
        stack: ExactArray,
        epsilon: Fraction,
        *,
        digits: int,
        max_work: float = MAX_WORK,
        progress: Progress | None = None,
    ) -> None:
        require_at_most(f"the dimension for {WALK}", stack.shape[1], MAX_DIMENSION)
        self.epsilon, self.count = epsilon, len(stack)
        self.bits = max(_LEAST_BITS, bits_for(digits) + _GUARD_BITS)
        self._tables = walk_tables(stack, max_work=max_work, progress=progress)
        self._square = fmpq_poly([-to_fmpq(epsilon), 0, 1])

        # Values are rounded in nearly whitened coordinates, where their sums do not cancel.
        directions = self._tables.directions
        self._is_complex = directions.imag is not None
        self._coordinates = hermitian_coordinates(directions, is_complex=self._is_complex)
        transform = whitener(directions.sum())
        whitened = self._congruence(transform)
        self._to_whitened = self._congruence(inverse(transform))
        self._rays, self._ray_scale, gradients = self._round()
        self.barriers = BarrierValues(
            gradients,
            self._coordinates @ whitened.real,
            whitened.denominator << self.bits,
            self.bits,
        )
        # Equal matrices need be compared only once.
        first: dict[tuple[int, ...], int] = {}
        places = [first.setdefault(tuple(row), i) for i, row in enumerate(self._coordinates)]
        self._distinct, self._repeats = np.unique(places, return_counts=True)

    def constants(self) -> tuple[mpmath.mpf, mpmath.mpf]:
        """The start t and the shift delta."""
        bits = self.bits + self.count.bit_length() + self.epsilon.denominator.bit_length()
        one, root, square = self._powers(bits)[:3]
        return ratio_to_mpf(root + square, one, self.bits), ratio_to_mpf(one + root, one, self.bits)

    def rays(self) -> tuple[tuple[mpmath.mpf, ...], ...]:
        """For each step, the coefficients of P_k along the ray upwards from its point."""
        return tuple(
            tuple(ratio_to_mpf(value, self._ray_scale, self.bits) for value in ray)
            for ray in self._rays
        )

    def points_not_above_roots(self) -> int:
        """How many points have a coefficient along their ray that is not positive."""
        return int((self._rays <= 0).any(axis=1).sum())

    def compare_steps(self) -> Comparisons:
        """Camacho 2014, Lemma 4.2.7, at each step and in each direction."""
        gradients = self.barriers.gradients
        drops = ((gradients[:-1] - gradients[1:]) / (1 << self.bits)).astype(float)
        directions, _ = self._float_directions
        # No entry of a direction is above 1. So this bounds the rounding of both factors and of
        # their product, then the error of the gradients, and underflow.
        terms = drops.shape[1]
        errors = (terms + 4) * np.finfo(float).eps * abs(drops).sum(axis=1)
        errors += terms * (2 * _GRADIENT_ERROR * 2.0**-self.bits + 1e-300)
        rises = ties = 0
        for chunk in self._chunks(self.count):
            is_open = drops[chunk] @ directions.T <= errors[chunk, None]
            for row in np.flatnonzero(is_open.any(axis=1)):
                signs = self._signs_of_drop(chunk.start + row, self._distinct[is_open[row]])
                repeats = self._repeats[is_open[row]]
                rises += int(repeats[signs < 0].sum())
                ties += int(repeats[signs == 0].sum())
        return Comparisons(rises, ties)

    def compare_start_with_bound(self) -> int:
        """The exact sign of the largest first barrier value less the bound s / (1 + s)."""
        value = self._polynomial(self._tables.rays[0, 0])
        slopes = [self._polynomial(row) * fmpq_poly([1, 1]) for row in self._tables.gradients[0]]
        # The bound is one more term, whose coordinate is 1 in every direction.
        rows = np.column_stack([self._coordinates[self._distinct], [1] * len(self._distinct)])
        signs = self._signs([*slopes, -value * fmpq_poly([0, 1])], rows)
        return int((signs * self._sign_of_value(0)).max())

    def extremes(self) -> list[tuple[mpmath.mpf, mpmath.mpf]]:
        """The least and the largest barrier value at each step."""
        gradients = (self.barriers.gradients / (1 << self.bits)).astype(float)
        directions, sizes = self._float_directions
        found = []
        for chunk in self._chunks(self.count + 1):
            values = gradients[chunk] @ (directions * sizes[:, None]).T
            low, high = values.min(axis=1, keepdims=True), values.max(axis=1, keepdims=True)
            is_near = values <= low + _NEAR * abs(low) + 1e-290
            is_near |= values >= high - _NEAR * abs(high)
            for step, near in enumerate(is_near, start=chunk.start):
                exact = (
                    self.barriers.directions[self._distinct[near]] @ self.barriers.gradients[step]
                )
                least, largest = (
                    ratio_to_mpf(value, self.barriers.denominator, self.bits)
                    for value in (min(exact), max(exact))
                )
                found.append((least, largest))
        return found

    def failed_identities(self, mixed: Polynomial) -> int:
        """How many of two identities in s fail. At each step, the barrier values add up to the
        relative slope along the ray. The last ray is `mixed` from t + delta on (Lemma 4.2.1).
        """
        tables = self._tables
        slopes = self._coordinates.sum(axis=0) @ tables.gradients
        failures = int((slopes != tables.rays[:, 1]).any(axis=1).sum())
        taylor, end = to_flint(mixed) * tables.scale, fmpq_poly([1, 2, 1])
        for power, coefficient in enumerate(tables.rays[-1]):
            failures += taylor(end) != fmpq_poly(coefficient.tolist())
            taylor = taylor.derivative() / (power + 1)
        return failures + (taylor != 0)

    def _congruence(self, transform: ExactArray) -> ExactArray:
        """Row c has the coordinates of T* B T, for basis matrix c."""
        basis = hermitian_basis(len(transform), is_complex=self._is_complex)
        images = transform.adjoint()[None] @ basis @ transform[None]
        coordinates = hermitian_coordinates(images, is_complex=self._is_complex)
        return ExactArray(coordinates, None, images.denominator)

    def _round(self) -> tuple[np.ndarray, int, np.ndarray]:
        """The rays, each exactly zero or good to `bits` bits, and their denominator; and 2^bits
        times the gradients of log P_k in whitened coordinates, within `_GRADIENT_ERROR`.
        """
        tables, change = self._tables, self._to_whitened
        error = tables.rays.shape[-1] * tables.bound  # each power of s is off by less than 1
        gradient_error = error * int(abs(change.real).sum(axis=1).max())
        precision = self.bits + 64 + (tables.bound // tables.scale).bit_length()
        while True:
            powers = self._powers(precision)
            rays = tables.rays @ powers
            is_vague = abs(rays) <= error << self.bits
            if all(self._is_zero(row) for row in tables.rays[is_vague]):
                rays[is_vague] = 0
                if not rays[:, 0].all():
                    raise ValueError("the walk meets a root, where no barrier value is defined")
                values = rays[:, :1] * change.denominator
                gradients = ((tables.gradients @ powers @ change.real.T) << self.bits) // values
                # With this, the errors of numerator and denominator move the ratio by under 1.
                largest = abs(gradients).max(axis=1, keepdims=True) + 1
                shift = (gradient_error << self.bits) + largest * error * change.denominator
                if (2 * shift < abs(values)).all():
                    return rays, tables.scale << precision, gradients
            precision += precision // 2

    def _powers(self, bits: int) -> np.ndarray:
        """2^bits s^d, rounded down, for each power d in the tables."""
        squares = (self.epsilon**power * 4**bits for power in range(self._tables.rays.shape[-1]))
        return np.array([isqrt(int(square)) for square in squares], dtype=object)

    @cached_property
    def _float_directions(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct whitened directions over their largest entries, and those entries."""
        rows = self.barriers.directions[self._distinct]
        sizes = np.maximum(abs(rows).max(axis=1), 1)
        denominator = self.barriers.denominator >> self.bits
        return (rows / sizes[:, None]).astype(float), (sizes / denominator).astype(float)

    def _chunks(self, steps: int) -> Iterator[slice]:
        size = 1 + _CHUNK_ENTRIES // len(self._distinct)
        return (slice(start, start + size) for start in range(0, steps, size))

    def _signs_of_drop(self, step: int, indices: np.ndarray) -> np.ndarray:
        """The exact signs of Phi^i at this step less Phi^i at the next."""
        tables = self._tables
        before, after = (fmpz_poly(ray[0].tolist()) for ray in tables.rays[step : step + 2])
        drops = [
            fmpq_poly(fmpz_poly(first.tolist()) * after - fmpz_poly(second.tolist()) * before)
            for first, second in zip(*tables.gradients[step : step + 2], strict=True)
        ]
        signs = self._signs(drops, self._coordinates[indices])
        return signs * self._sign_of_value(step) * self._sign_of_value(step + 1)

    def _signs(self, polynomials: list[fmpq_poly], rows: np.ndarray) -> np.ndarray:
        """The exact sign at s of each row's combination of the polynomials."""
        remainders = [polynomial % self._square for polynomial in polynomials]
        denominator = fmpz(1)
        for remainder in remainders:
            denominator = denominator.lcm(remainder.denom())
        numerators = [(remainder * denominator).numer() for remainder in remainders]
        sums = fmpz_mat(rows.tolist()) * fmpz_mat([[each[0], each[1]] for each in numerators])
        if sums.is_zero():
            return np.zeros(len(rows), dtype=int)
        epsilon = to_fmpq(self.epsilon)
        return np.array([_sign_with_root(u, v, epsilon) for u, v in sums.tolist()])

    def _sign_of_value(self, step: int) -> int:
        return 1 if self._rays[step, 0] > 0 else -1

    def _is_zero(self, coefficients: np.ndarray) -> bool:
        return not self._signs([self._polynomial(coefficients)], np.ones((1, 1), dtype=int))[0]

    @staticmethod
    def _polynomial(coefficients: np.ndarray) -> fmpq_poly:
        return fmpq_poly(coefficients.tolist())


def _sign_with_root(u: fmpz, v: fmpz, square: fmpq) -> int:
    """The sign of u + v sqrt(square). The map x -> x |x| keeps the order, and clears the root."""
    value = u * abs(u) * square.q + v * abs(v) * square.p
    return int(value > 0) - int(value < 0)
