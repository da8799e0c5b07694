"""The randomized barrier method (Camacho 2014, Section 3.3).

The samples are not chosen or weighted. It is the barriers that adapt: each sample moves them by
just enough that neither potential rises.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from algorithms.barrier.barriers import UPPER, score
from algorithms.inputs.graphs import MAX_VERTICES
from polynomials.limits import require_at_most, require_count

_ROUNDING = 1e-10


class Shifts(NamedTuple):
    """How far one sample moves the barriers. The upper one moves by `for_p` + `for_q`."""

    lower: float
    for_p: float
    for_q: float


class CovarianceBarriers:
    """Track bounds on the eigenvalues of a sum of random samples, as they arrive.

    The bounds are the two *barriers* of the randomized barrier method. A barrier's *potential* is
    the sum of the reciprocals of its distances to the eigenvalues. Each sample shifts both barriers
    upwards, by amounts that keep either potential from rising.

    Parameters
    ----------
    dimension : int
        The length of a sample.
    potential : float, default 0.005
        Neither potential rises above this. The barriers start ``dimension / potential`` from zero.
    t : float, default 0.05
        The slack in the lower barrier's shifts.
    beta : float, default 0.05
        The slack in the upper barrier's shifts.

    Attributes
    ----------
    lower, upper : float
        Every eigenvalue of the sum is strictly between them. Divide by `count` for the empirical
        covariance.
    count : int
        The number of samples so far.
    shifts : named tuple of float
        What the last sample did: ``lower`` is the lower barrier's shift, and ``for_p`` and
        ``for_q`` are the two parts of the upper one's, which the source calls delta_P and delta_Q.

    Raises
    ------
    ValueError
        If `potential`, `t` or `beta` is not between 0 and 1.
    TooLargeError
        If the dimension is above 4,000.

    Notes
    -----
    The barriers are useful if the samples' mean is the identity. Then the lower shifts average at
    least (1 - t)^3 (1 - 2 C potential / t), where C bounds the second moment of
    <X u, u> for unit u. The upper ones average at most 1 + 4 beta, for beta up to 1/2, apart from
    what unusually large samples add. A sample costs one eigendecomposition.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Section 3.3, and Lemmas 3.3.8 and 3.3.15.

    Examples
    --------
    >>> barriers = CovarianceBarriers(3)
    >>> for sample in np.random.default_rng(0).normal(size=(4000, 3)):
    ...     barriers.add(sample)
    >>> 0.6 < barriers.lower / barriers.count < 1 < barriers.upper / barriers.count < 1.3
    True
    """

    shifts = Shifts(0.0, 0.0, 0.0)

    def __init__(
        self, dimension: int, *, potential: float = 0.005, t: float = 0.05, beta: float = 0.05
    ) -> None:
        dimension = require_count("dimension", dimension, least=1)
        require_at_most("the dimension", dimension, MAX_VERTICES)
        for name, value in (("potential", potential), ("t", t), ("beta", beta)):
            if not (isinstance(value, int | float | np.floating) and 0 < value < 1):
                raise ValueError(f"{name} must be between 0 and 1, not {value!r}")
        self._potential, self._t, self._beta = potential, t, beta
        self._total = np.zeros((dimension, dimension))
        self._values, self._vectors = np.zeros(dimension), np.eye(dimension)
        self.count = 0
        self.lower, self.upper = -dimension / potential, dimension / potential

    @property
    def eigenvalues(self) -> np.ndarray:
        """The eigenvalues of the sum so far, ascending."""
        return self._values.copy()

    def add(self, sample: ArrayLike) -> None:
        """Add a sample to the sum, and move both barriers.

        Parameters
        ----------
        sample : (n,) or (n, n) array_like
            A vector x, which adds x x*, or a positive semidefinite matrix of any rank.

        Raises
        ------
        ValueError
            If the sample has another shape, is not finite or not semidefinite, or its matrix has an
            entry above 1e12. The sum is then unchanged.
        """
        columns = self._square_root(sample)
        self.shifts = barrier_shifts(
            self._vectors.conj().T @ columns,
            self._values - self.lower,
            self.upper - self._values,
            potential=self._potential,
            t=self._t,
            beta=self._beta,
        )
        self.lower += self.shifts.lower
        self.upper += self.shifts.for_p + self.shifts.for_q
        self._total = self._total + columns @ columns.conj().T
        self._values, self._vectors = np.linalg.eigh(self._total)
        self.count += 1

    def _square_root(self, sample: ArrayLike) -> np.ndarray:
        """S with S S* the sample."""
        array, size = np.asarray(sample), len(self._total)
        if array.shape not in ((size,), (size, size)) or array.dtype.kind not in "biufc":
            raise ValueError(
                f"expected numbers of shape ({size},) or ({size}, {size}), not {array.shape}"
            )
        scale = float(abs(array).max())
        # Rounding in the eigenvalues must stay far below their distance from the barriers.
        if not scale < (1e6 if array.ndim == 1 else 1e12):
            raise ValueError("the sample is not finite, or its matrix has an entry above 1e12")
        tolerance = max(
            _ROUNDING, 100 * np.finfo(array.dtype).eps if array.dtype.kind in "fc" else 0
        )
        array = array.astype(np.result_type(array.dtype, float))
        if array.ndim == 1:
            return array[:, None]
        values, vectors = np.linalg.eigh(array)
        if max(abs(array - array.conj().T).max(), -values[0]) > tolerance * scale * math.sqrt(size):
            raise ValueError("the sample is not positive semidefinite")
        return np.asarray(vectors[:, values > 0] * np.sqrt(values[values > 0]))


def barrier_shifts(
    factor: np.ndarray,
    lower_gaps: np.ndarray,
    upper_gaps: np.ndarray,
    *,
    potential: float,
    t: float,
    beta: float,
) -> Shifts:
    """For the sample S S*, where S is `factor` in the eigenbasis of the sum so far.

    The gaps are from each barrier to that sum's eigenvalues.
    """
    masses = (factor * factor.conj()).real.sum(axis=1)
    lower = _lower_shift(masses, lower_gaps, potential, t)
    return Shifts(lower, *_upper_shifts(factor, masses, upper_gaps, beta))


def _lower_shift(masses: np.ndarray, gaps: np.ndarray, potential: float, t: float) -> float:
    """Lemma 3.3.7, with its F and G."""
    resolvent = 1 / gaps
    f, g = masses @ resolvent**2 / (resolvent @ resolvent), masses @ resolvent
    return float((1 - t) ** 3 * f) if f <= t / potential and g <= t else 0.0


def _upper_shifts(
    factor: np.ndarray, masses: np.ndarray, gaps: np.ndarray, beta: float
) -> tuple[float, float]:
    """delta_P and delta_Q, the least shifts with P <= 1 - beta and with Q <= beta."""
    trace, before = float(masses.sum()), 1 / gaps
    if trace < 1e-30:  # too small to search for; this much always suffices
        return trace / (1 - beta), 0.0

    def p(shift: float) -> float:
        after = 1 / (gaps + shift)
        return float(score(0, masses @ after**2, UPPER, shift * float(before @ after)))

    def q(shift: float) -> float:
        """The norm of S* R S. Its trace is the same at rank one, and too large otherwise."""
        if factor.shape[1] == 1:
            return float(masses @ (1 / (gaps + shift)))
        return float(np.linalg.eigvalsh(factor.conj().T / (gaps + shift) @ factor)[-1])

    # shift p(shift) is at most the largest mass, and tends to their weighted mean at zero.
    enough = float(masses.max()) / (1 - beta)
    for_p = _first_crossing(p, 1 - beta, enough * 1e-30, 1.01 * enough)
    if masses @ before <= beta:  # the trace bounds Q, so Q needs no shift
        return for_p, 0.0
    return for_p, _first_crossing(q, beta, 0.0, trace / beta)


def _first_crossing(
    falling: Callable[[float], float], level: float, low: float, high: float
) -> float:
    """The least point from `low` at which a falling function is at most `level`, rounded up."""
    if falling(low) <= level:
        return low
    # The reciprocals are nearly linear, so a few steps suffice.
    root = brentq(lambda x: 1 / falling(x) - 1 / level, low, high, xtol=1e-300, rtol=1e-12)
    return float(root) * (1 + 1e-11)
