"""An approximate John decomposition with few points (Srivastava 2010, Theorem 5.5).

Each step adds a primary vector, which lets both barriers advance. If that lengthens the weighted
sum z, a fix vector from the other side cancels it, at the price of one more shift of the upper
barrier. So the spectrum ends within a ratio near 4, and the mean near zero.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeVar

import numpy as np

from algorithms.barrier.barriers import LOWER, UPPER, DenseSum
from algorithms.barrier.engine import CROSSED, Barrier
from algorithms.barrier.families import Vectors
from polynomials.limits import Progress

Number = TypeVar("Number", float, Fraction)
Move = tuple[int, float]

_MARGIN = 1e-6
_TIE = 1e-7
# A primary is this much heavier than the least that is allowed, so that rounding cannot make the
# lower potential rise.
_HEAVIER = 1 + 1e-9


def constants(epsilon: Number, size: int) -> tuple[Number, Number, Number]:
    """The proof's own epsilon, and the shifts of the lower and the upper barrier.

    At a third of the theorem's epsilon, the three conclusions hold with epsilon itself. The lower
    shift is the largest that meets inequality 5.16.
    """
    eta = epsilon / 3
    shift = eta * eta / ((2 + eta) * (4 + 3 * eta) * size)
    return eta, shift, (2 + eta) * shift


class FixProcess:
    """The two barriers and the weights, for the unit vectors of a John decomposition."""

    def __init__(self, points: np.ndarray, epsilon: float) -> None:
        eta, shift, upper_shift = constants(epsilon, points.shape[1])
        self._points, self._epsilon, self._eta = points, epsilon, eta
        total = DenseSum(Vectors(points), points.dtype)
        self._barriers = (
            Barrier.around_zero(total, LOWER, -1, shift),
            Barrier.around_zero(total, UPPER, 1, upper_shift),
        )
        self._most_steps = math.ceil((1 + (4 + 3 * eta) * (1 + eta)) / (eta * shift))
        self._indices = np.arange(len(points))
        self.weights, self.fixes = np.zeros(len(points)), 0

    def run(self, progress: Progress | None) -> tuple[np.ndarray, np.ndarray]:
        """The weights b and the vector u, as soon as the three conclusions hold."""
        for step in range(self._most_steps):
            self.step()
            found = self.conclusion()
            if found is not None:
                return found
            if progress is not None:
                progress(step + 1, self._most_steps)
        raise FloatingPointError(CROSSED)

    def step(self) -> tuple[Move, Move]:
        """Take a step, and give its primary and its fix. A fix of weight 0 stands for none."""
        lower, upper = (_scores(barrier, self._indices) for barrier in self._barriers)
        # Each point's inner product with the weighted sum z.
        alignments = self._points @ (self.weights @ self._points)
        for primary in self._primaries(lower, upper, alignments):
            weight = _HEAVIER / lower[primary]
            fix: Move | None = primary, 0.0
            total = self._barriers[0].total.plus(primary, weight)
            below, above = (barrier.moved(total, 1) for barrier in self._barriers)
            if alignments[primary] > _TIE * abs(alignments).max():
                fix = self._fix(above, weight * alignments[primary], alignments)
                if fix is None:
                    continue
                total = total.plus(*fix)
                below, above = below.moved(total, 0), above.moved(total, 1)
                self.weights[fix[0]] += fix[1]
                self.fixes += 1
            self.weights[primary] += weight
            self._barriers = below, above
            assert fix is not None
            return (primary, weight), fix
        raise FloatingPointError("rounding has left no primary vector that can be fixed")

    def conclusion(self) -> tuple[np.ndarray, np.ndarray] | None:
        mass = self.weights.sum()
        shift = -(self.weights @ self._points) / mass
        moved = self._points[self.weights > 0] + shift
        spectrum = np.linalg.eigvalsh(moved.T * self.weights[self.weights > 0] @ moved)
        unit = spectrum[0] * (1 - 2 * _MARGIN)
        if (
            spectrum[-1] < (4 + self._epsilon) * unit
            and mass * shift @ shift < self._epsilon * unit
        ):
            return self.weights / (spectrum[0] * (1 - _MARGIN)), shift
        return None

    def _primaries(
        self, lower: np.ndarray, upper: np.ndarray, alignments: np.ndarray
    ) -> Iterator[int]:
        """The best for the spectrum; then the proof's choice, for which a fix always exists."""
        feasible = np.flatnonzero(lower >= _HEAVIER * (upper + 2 / self._eta))
        if len(feasible):
            yield _first_near_best(feasible, lower[feasible] / upper[feasible])
            yield int(feasible[(alignments[feasible] / lower[feasible]).argmin()])

    def _fix(self, above: Barrier, drift: float, alignments: np.ndarray) -> Move | None:
        """A vector and weight that cancel the primary's drift along z, scored with it added."""
        upper = _scores(above, self._indices)
        feasible = np.flatnonzero(-alignments >= drift * (upper + 2 / self._eta))
        if not len(feasible):
            return None
        fix = _first_near_best(feasible, -alignments[feasible] / upper[feasible])
        return fix, drift / -alignments[fix]


def _first_near_best(candidates: np.ndarray, merits: np.ndarray) -> int:
    """At the start all merits are equal, and rounding alone must not decide among them."""
    return int(candidates[(merits >= merits.max() * (1 - _TIE)).argmax()])


def _scores(barrier: Barrier, candidates: np.ndarray) -> np.ndarray:
    ahead = barrier.look_ahead(1)
    if ahead is None:
        raise FloatingPointError(CROSSED)
    return ahead[0].scores(candidates, ahead[1])
