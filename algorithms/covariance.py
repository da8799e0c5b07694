"""The randomized barrier method (Camacho 2014, Section 3.3).

The samples are not chosen or weighted. It is the barriers that adapt: each sample moves them by
just enough that neither potential rises.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq

from algorithms.barrier.barriers import UPPER, score
from algorithms.inputs.graphs import MAX_VERTICES
from polynomials.limits import require_at_most, require_count

_ROUNDING = 1e-10


class CovarianceBarriers:
    """Barriers around the spectrum of a sum of samples, which arrive one at a time.

    `lower` < every eigenvalue of the sum < `upper` always holds. Divide by `count` for the
    empirical covariance. They are useful if the samples' mean is the identity: then the lower
    shifts average at least (1 - t)^3 (1 - 2 C potential / t), where C bounds E <X u, u>^2
    (Lemma 3.3.8), and the upper ones little more than 1 / (1 - beta). The barriers start
    dimension / potential from zero. A sample costs one eigendecomposition.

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
        """Those of the sum, ascending."""
        return self._values.copy()

    def add(self, sample: Any) -> None:
        """Add x x* for a vector x, or a positive semidefinite matrix of any rank."""
        columns = self._factor(sample)
        turned = self._vectors.conj().T @ columns
        masses = (turned * turned.conj()).real.sum(axis=1)
        self.lower += self._lower_shift(masses)
        self.upper += self._upper_shift(turned, masses)
        self._total = self._total + columns @ columns.conj().T
        self._values, self._vectors = np.linalg.eigh(self._total)
        self.count += 1

    def _lower_shift(self, masses: np.ndarray) -> float:
        """Lemma 3.3.7, with its F and G."""
        resolvent = 1 / (self._values - self.lower)
        f, g = masses @ resolvent**2 / (resolvent @ resolvent), masses @ resolvent
        return (
            float((1 - self._t) ** 3 * f) if f <= self._t / self._potential and g <= self._t else 0
        )

    def _upper_shift(self, turned: np.ndarray, masses: np.ndarray) -> float:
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
            if turned.shape[1] == 1:
                return float(masses @ (1 / (gaps + shift)))
            return float(np.linalg.eigvalsh(turned.conj().T / (gaps + shift) @ turned)[-1])

        # shift p(shift) is at most the largest mass, and tends to their weighted mean at zero.
        enough = float(masses.max()) / (1 - self._beta)
        for_p = _least(p, 1 - self._beta, enough * 1e-30, 1.01 * enough)
        is_small = masses @ before <= self._beta
        return for_p + (0 if is_small else _least(q, self._beta, 0, trace / self._beta))

    def _factor(self, sample: Any) -> np.ndarray:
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


def _least(falling: Callable[[float], float], level: float, low: float, high: float) -> float:
    """The least point from `low` at which a falling function is at most `level`, rounded up."""
    if falling(low) <= level:
        return low
    # The reciprocals are nearly linear, so a few steps suffice.
    root = brentq(lambda x: 1 / falling(x) - 1 / level, low, high, xtol=1e-300, rtol=1e-12)
    return float(root) * (1 + 1e-11)
