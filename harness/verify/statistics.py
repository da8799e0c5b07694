"""Confidence limits that are valid at every sample size, so that a true claim holds on any seed.

A statistical check measures the limit least kind to refuting its claim. It is `violated` only if
even that is past the bound, which for a true claim has at most the run's error rate.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.special import betaincinv, logsumexp

ERROR_RATE = 1e-6

_STAKES = 1 - np.array([1e-3, 0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99])


@dataclass
class Confidence:
    """The run's error rate, shared equally among the `tests` that it declares beforehand."""

    tests: int
    _used: int = 0

    @property
    def note(self) -> str:
        return (
            f"If every statistical claim is true, the chance that any is reported as violated is "
            f"at most {ERROR_RATE:g}. Each measures a confidence limit, not the plain estimate."
        )

    def least_probability(self, events: np.ndarray) -> Fraction:
        """Clopper and Pearson's exact binomial limit, from independent trials."""
        hits, rate = int(np.count_nonzero(events)), self._share()
        return Fraction(betaincinv(hits, len(events) - hits + 1, rate) if hits else 0)

    def least_mean(self, values: np.ndarray) -> Fraction:
        """For values that are not negative, and need be neither bounded nor independent.

        If no value's mean given the past exceeds m, staking a fixed part of a fortune on
        value / m gains nothing on average. By Markov's inequality the fortune seldom grows to
        1 / rate, and each m at which it does is refuted.
        """
        if values.min() < 0:
            raise ValueError("the values must not be negative")
        needed, low, high = -np.log(self._share() / len(_STAKES)), 0.0, float(values.mean())
        for _ in range(40 if high else 0):
            mean = (low + high) / 2
            wealth = [np.log1p(stake * (values / mean - 1)).sum() for stake in _STAKES]
            low, high = (mean, high) if logsumexp(wealth) >= needed else (low, mean)
        return Fraction(low)

    def greatest_mean(self, values: np.ndarray, ceiling: float) -> Fraction:
        """For values that can never exceed `ceiling`."""
        return Fraction(ceiling) - self.least_mean(ceiling - values)

    def _share(self) -> float:
        self._used += 1
        if self._used > self.tests:
            raise RuntimeError(f"more than the {self.tests} declared statistical tests were run")
        return ERROR_RATE / self.tests
