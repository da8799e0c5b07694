"""Statistical tests that are valid at every sample size, so that a true claim holds on any seed.

A test measures the confidence limit least kind to refuting its claim. It is `violated` only if
even that is past the bound, which for a true claim has at most the run's error rate.

Its power is the chance that it would refute a claim that is clearly false: a probability that is
0.25 above its bound, or a mean that is off by a factor of two.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.special import bdtrc, betaincinv, logsumexp, ndtr

from harness.verify import bounds
from harness.verify.bounds import Quantity
from harness.verify.checks import Check, Claim

ERROR_RATE = 1e-6
FALSE_BY_PROBABILITY, FALSE_BY_FACTOR = 0.25, 2
NOTE = (
    "If every statistical claim is true, the chance that any is reported as violated is at most "
    f"{ERROR_RATE:g}. Each measures a confidence limit, not the plain estimate. Its power is its "
    f"chance to refute a probability {FALSE_BY_PROBABILITY} above the bound, or a mean that is off "
    f"by a factor of {FALSE_BY_FACTOR}."
)

_STAKES = 1 - np.array([1e-3, 0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99])
_BISECTIONS = 40


@dataclass(frozen=True, eq=False)
class StatisticalTest(ABC):
    """A claim, its simulated `samples`, and the arguments of `Claim.judge`."""

    claim: Claim
    instance: str
    samples: np.ndarray
    values: Mapping[Any, Quantity] = field(default_factory=dict)
    trivial: Fraction | int | None = None

    def judge(self, error_rate: float) -> Check:
        def on(samples: np.ndarray) -> Check:
            limit = self._limit(samples, error_rate)
            return self.claim.judge(self.instance, limit, self.values, trivial=self.trivial)

        check, worst = on(self.samples), self._worst_samples()
        if check.vacuous or self.bound <= 0:
            return check
        if worst is not None and on(worst).verdict != "violated":
            return replace(check, vacuous=True, power=0.0)
        return replace(check, power=self._power(self.bound, error_rate))

    @property
    def bound(self) -> float:
        return bounds.approximately(self.claim.bound, self.values)

    @abstractmethod
    def _limit(self, samples: np.ndarray, error_rate: float) -> Fraction: ...

    @abstractmethod
    def _worst_samples(self) -> np.ndarray | None:
        """The outcome that speaks most against the claim, if there is one."""

    @abstractmethod
    def _power(self, bound: float, error_rate: float) -> float: ...


class ProbabilityTest(StatisticalTest):
    """Of an upper bound on a probability. `samples` says in which independent trials it happened.

    The limit is Clopper and Pearson's, and the power is exact.
    """

    def _limit(self, samples: np.ndarray, error_rate: float) -> Fraction:
        hits = int(np.count_nonzero(samples))
        return Fraction(betaincinv(hits, len(samples) - hits + 1, error_rate) if hits else 0)

    def _worst_samples(self) -> np.ndarray:
        return np.ones(len(self.samples))

    def _power(self, bound: float, error_rate: float) -> float:
        trials = len(self.samples)
        chances_of_more = bdtrc(np.arange(trials + 1), trials, bound)
        most_hits_allowed = int(np.argmax(chances_of_more < error_rate))
        return float(bdtrc(most_hits_allowed, trials, min(1, bound + FALSE_BY_PROBABILITY)))


@dataclass(frozen=True, eq=False, kw_only=True)
class MeanTest(StatisticalTest):
    """Of an upper bound on a mean. `samples` are not negative, and need not be independent.
    `ceiling` is the most that one could be, if that is known.

    If no sample's mean given the past exceeds m, staking a fixed part of a fortune on sample / m
    gains nothing on average. By Markov's inequality the fortune seldom grows to 1 / rate, and each
    m at which it does is refuted. The power is estimated from the samples, rescaled.
    """

    ceiling: float | None = None

    def _limit(self, samples: np.ndarray, error_rate: float) -> Fraction:
        return _least_mean(samples, error_rate)

    def _worst_samples(self) -> np.ndarray | None:
        return None if self.ceiling is None else np.full(len(self.samples), self.ceiling)

    def _power(self, bound: float, error_rate: float) -> float:
        return _betting_power(_rescaled(self.samples, FALSE_BY_FACTOR * bound), bound, error_rate)


@dataclass(frozen=True, eq=False, kw_only=True)
class LeastMeanTest(StatisticalTest):
    """The same for a lower bound on the mean of samples that lie between 0 and `ceiling`."""

    ceiling: float

    def _limit(self, samples: np.ndarray, error_rate: float) -> Fraction:
        return Fraction(self.ceiling) - _least_mean(self.ceiling - samples, error_rate)

    def _worst_samples(self) -> np.ndarray:
        return np.zeros(len(self.samples))

    def _power(self, bound: float, error_rate: float) -> float:
        samples = np.minimum(_rescaled(self.samples, bound / FALSE_BY_FACTOR), self.ceiling)
        return _betting_power(self.ceiling - samples, self.ceiling - bound, error_rate)


def judge_together(tests: Sequence[StatisticalTest]) -> list[Check]:
    """The error rate is shared equally among them."""
    return [test.judge(ERROR_RATE / len(tests)) for test in tests]


def _least_mean(samples: np.ndarray, error_rate: float) -> Fraction:
    if samples.min() < 0:
        raise ValueError("the samples must not be negative")
    low, high = 0.0, float(samples.mean())
    if high == 0:
        return Fraction(0)
    for _ in range(_BISECTIONS):
        mean = (low + high) / 2
        if logsumexp(_log_gains(samples, mean).sum(axis=1)) >= _log_goal(error_rate):
            low = mean
        else:
            high = mean
    return Fraction(low)


def _betting_power(samples: np.ndarray, mean: float, error_rate: float) -> float:
    """The chance that the best stake alone reaches the goal, by the normal approximation."""
    gains = _log_gains(samples, mean)
    spreads = np.maximum(gains.std(axis=1) * math.sqrt(len(samples)), 1e-9)
    return float(ndtr((gains.sum(axis=1) - _log_goal(error_rate)) / spreads).max())


def _log_gains(samples: np.ndarray, mean: float) -> np.ndarray:
    return np.asarray(np.log1p(np.outer(_STAKES, samples / mean - 1)))


def _log_goal(error_rate: float) -> float:
    return math.log(len(_STAKES) / error_rate)


def _rescaled(samples: np.ndarray, mean: float) -> np.ndarray:
    if not samples.any():
        return np.full(len(samples), mean)
    return np.asarray(samples * (mean / samples.mean()))
