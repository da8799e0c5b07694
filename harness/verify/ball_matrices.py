"""Eigenvalues and functions of small real symmetric matrices, in ball arithmetic.

Floating point proposes eigenvectors, one step of first-order perturbation improves them, and
Gram-Schmidt in balls encloses an exactly orthogonal Q near those. Then Q^T M Q is a diagonal matrix
D plus a remainder, of Frobenius norm at most e. By Weyl's inequality each eigenvalue is within e of
its entry of D. A function whose slope is at most L around those entries moves by at most L e in the
Frobenius norm, so Q f(D) Q^T is within L e of f(M) in every entry.

The enclosures are about 1e-28 of the norm wide, or 1e-15 where eigenvalues nearly coincide. So they
decide strict inequalities, but no equalities.
Call everything here within ``working_precision(BITS)``.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np
from flint import arb, arb_mat

from harness.verify.bounds import Interval
from harness.verify.spectral import UNBOUNDED
from polynomials.exact.scalars import midpoint, to_fraction

BITS = 128
# Eigenvectors are improved only against those whose eigenvalues are this far away, relatively.
_SEPARATED = 1e-7


@dataclass(frozen=True)
class Spectrum:
    """An enclosed eigendecomposition: Q is `vectors`, D has the `centres`, and e is `error`."""

    vectors: arb_mat
    centres: list[arb]
    error: arb

    @classmethod
    def of(cls, matrix: arb_mat) -> Self:
        """Decompose a symmetric matrix. One that is not finite gets unbounded eigenvalues."""
        vectors = _orthonormal(_eigenvectors(matrix))
        turned = vectors.transpose() * matrix * vectors
        centres = sorted(turned[at, at].mid() for at in range(matrix.nrows()))
        remainder = turned - _diagonal(centres)
        squares = sum((entry.abs_upper() ** 2 for entry in remainder.entries()), arb(0))
        return cls(vectors, centres, squares.sqrt().abs_upper())

    @property
    def values(self) -> list[arb]:
        """The eigenvalues, ascending."""
        return [centre + arb(0, self.error) for centre in self.centres]

    def log(self) -> arb_mat:
        return self._apply(arb.log, slope=lambda x: 1 / _positive(x))

    def power(self, exponent: arb) -> arb_mat:
        return self._apply(
            lambda x: x**exponent, slope=lambda x: exponent * _positive(x) ** (exponent - 1)
        )

    def _apply(self, function: Callable[[arb], arb], slope: Callable[[arb], arb]) -> arb_mat:
        """The size of `slope` must be monotone, so that it is largest at an end of the spectrum."""
        values, size = self.values, len(self.centres)
        steepest = slope(values[0]).abs_upper() + slope(values[-1]).abs_upper()
        slack = arb(0, 1) * steepest * self.error
        image = _diagonal([function(centre) for centre in self.centres])
        return self.vectors * image * self.vectors.transpose() + arb_mat(
            size, size, [slack] * size**2
        )


def as_balls(matrix: np.ndarray) -> arb_mat:
    """A matrix of floats or integers, exactly."""
    return arb_mat(matrix.tolist())


def total(matrices: Iterable[arb_mat]) -> arb_mat:
    """The sum of one or more matrices."""
    return reduce(lambda left, right: left + right, matrices)


def least_eigenvalue(matrix: arb_mat) -> arb:
    """Of a symmetric matrix."""
    return Spectrum.of(matrix).values[0]


def interval_of(ball: arb) -> Interval:
    """A ball's ends. A ball that is not finite, as after the log of a negative, decides nothing."""
    if not ball.is_finite():
        return Interval(-UNBOUNDED, UNBOUNDED)
    return Interval(*(to_fraction(midpoint(end)) for end in (ball.lower(), ball.upper())))


def least(balls: Iterable[arb]) -> Interval:
    """An enclosure of the smallest of these numbers."""
    ends = [interval_of(ball) for ball in balls]
    return Interval(min(end.lower for end in ends), min(end.upper for end in ends))


def _positive(ball: arb) -> arb:
    return ball if ball > 0 else arb("nan")


def _diagonal(entries: list[arb]) -> arb_mat:
    matrix = arb_mat(len(entries), len(entries))
    for at, entry in enumerate(entries):
        matrix[at, at] = entry
    return matrix


def _rounded(matrix: arb_mat) -> np.ndarray:
    entries = np.array([float(entry) for entry in matrix.entries()])
    return np.nan_to_num(entries, posinf=0, neginf=0).reshape(matrix.nrows(), -1)


def _eigenvectors(matrix: arb_mat) -> arb_mat:
    """Approximate ones, as columns. No proof rests on how good they are."""
    values, directions = np.linalg.eigh(_rounded(matrix))
    vectors, gaps = as_balls(directions), values - values[:, None]
    residual = _rounded(matrix * vectors - vectors * as_balls(np.diag(values)))
    gaps[abs(gaps) <= _SEPARATED * abs(values).max()] = np.inf
    return vectors + vectors * as_balls(directions.T @ residual / gaps)


def _orthonormal(columns: arb_mat) -> arb_mat:
    done: list[arb_mat] = []
    for column in columns.transpose().tolist():
        given = vector = arb_mat(len(column), 1, column)
        for unit in done:
            vector = vector - unit * (unit.transpose() * given)
        done.append(vector / (vector.transpose() * vector)[0, 0].sqrt())
    return arb_mat([unit.entries() for unit in done]).transpose()
