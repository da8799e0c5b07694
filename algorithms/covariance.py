"""The randomized barrier method (Camacho 2014, Section 3.3).

The samples are not chosen or weighted. It is the barriers that adapt: each sample moves them by
just enough that neither potential rises.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from algorithms.barrier.barriers import UPPER, score
from algorithms.inputs.graphs import MAX_VERTICES
from polynomials.limits import require_at_most, require_count

_ROUNDING = 1e-10


class CovarianceBarriers:
    """Barriers around the spectrum of a sum of samples, which arrive one at a time.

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

    Raises
    ------
    ValueError
        If `potential`, `t` or `beta` is not between 0 and 1.
    TooLargeError
        If the dimension is above 4,000.

    Notes
    -----
    The barriers are useful if the samples' mean is the identity. Then the lower shifts average at
    least (1 - t)^3 (1 - 2 C potential / t), where C bounds E <X u, u>^2, and the upper ones little
    more than 1 / (1 - beta). A sample costs one eigendecomposition.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Section 3.3 and Lemma 3.3.8.

    Examples
    --------
    >>> barriers = CovarianceBarriers(3)
    >>> for sample in np.random.default_rng(0).normal(size=(4000, 3)):
    ...     barriers.add(sample)
    >>> 0.6 < barriers.lower / barriers.count < 1 < barriers.upper / barriers.count < 1.3
    True
    """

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
        in_eigenbasis = self._vectors.conj().T @ columns
        masses = (in_eigenbasis * in_eigenbasis.conj()).real.sum(axis=1)
        self.lower += self._lower_shift(masses)
        self.upper += self._upper_shift(in_eigenbasis, masses)
        self._total = self._total + columns @ columns.conj().T
        self._values, self._vectors = np.linalg.eigh(self._total)
        self.count += 1

    def _lower_shift(self, masses: np.ndarray) -> float:
        """Lemma 3.3.7, with its F and G."""
        resolvent = 1 / (self._values - self.lower)
        f, g = masses @ resolvent**2 / (resolvent @ resolvent), masses @ resolvent
        if f <= self._t / self._potential and g <= self._t:
            return float((1 - self._t) ** 3 * f)
        return 0

    def _upper_shift(self, in_eigenbasis: np.ndarray, masses: np.ndarray) -> float:
        """delta_P + delta_Q, the least shifts with P <= 1 - beta and with Q <= beta."""
        gaps, trace = self.upper - self._values, float(masses.sum())
        if trace < 1e-30:  # too small to search for; this much always suffices
            return trace / (1 - self._beta)
        before = 1 / gaps

        def p(shift: float) -> float:
            after = 1 / (gaps + shift)
            return float(score(0, masses @ after**2, UPPER, shift * float(before @ after)))

        def q(shift: float) -> float:
            """The norm of S R S. Its trace is the same at rank one, and too large otherwise."""
            if in_eigenbasis.shape[1] == 1:
                return float(masses @ (1 / (gaps + shift)))
            return float(
                np.linalg.eigvalsh(in_eigenbasis.conj().T / (gaps + shift) @ in_eigenbasis)[-1]
            )

        # shift p(shift) is at most the largest mass, and tends to their weighted mean at zero.
        enough = float(masses.max()) / (1 - self._beta)
        for_p = _first_crossing(p, 1 - self._beta, enough * 1e-30, 1.01 * enough)
        if masses @ before <= self._beta:  # the trace bounds Q, so Q needs no shift
            return for_p
        return for_p + (_first_crossing(q, self._beta, 0, trace / self._beta))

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


def _first_crossing(
    falling: Callable[[float], float], level: float, low: float, high: float
) -> float:
    """The least point from `low` at which a falling function is at most `level`, rounded up."""
    if falling(low) <= level:
        return low
    # The reciprocals are nearly linear, so a few steps suffice.
    root = brentq(lambda x: 1 / falling(x) - 1 / level, low, high, xtol=1e-300, rtol=1e-12)
    return float(root) * (1 + 1e-11)
