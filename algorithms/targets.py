"""What a sparsifier is asked for: a number of terms, and a range for its eigenvalues."""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from polynomials.limits import require_count

Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None

# Room for the checker's enclosure, so that a bound which is met can be proved to be met.
_MARGIN = 1e-7
_MAX_D = 10**9


class NoConvergenceError(ValueError):
    """An iteration did not reach its tolerance."""


@dataclass(frozen=True)
class Target:
    terms: int
    least: float
    largest: float

    def scale(self, least: float, largest: float) -> float:
        """The factor that brings these eigenvalues into range and, given that, nearest to 1."""
        lowest = self.least / least * (1 + _MARGIN)
        highest = self.largest / largest / (1 + _MARGIN) if largest > 0 else math.inf
        return max(lowest, min(2 / (least + largest), highest))


@dataclass(frozen=True)
class Request:
    """One of the three ways to ask for a BSS sparsifier, checked before any work is done."""

    d: Any = None
    epsilon: Any = None
    budget: Any = None

    def __post_init__(self) -> None:
        if sum(value is not None for value in (self.d, self.epsilon, self.budget)) > 1:
            raise ValueError("give only one of d, epsilon and budget")
        if self.d is not None and not 1 < _as_typed("d", self.d) <= _MAX_D:
            raise ValueError(f"d must be above 1 and at most {_MAX_D:,}, not {self.d}")
        if self.epsilon is not None:
            require_epsilon(self.epsilon)
        if self.budget is not None:
            require_count("budget", self.budget, least=1)

    @property
    def is_default(self) -> bool:
        return self.epsilon is None and self.budget is None and self.d in (None, 4)

    def target(self, rank: int) -> Target:
        if self.epsilon is not None:
            epsilon = require_epsilon(self.epsilon)
            least, largest = float((1 - epsilon) ** 2), float((1 + epsilon) ** 2)
            return Target(math.ceil(rank / epsilon**2), least, largest)
        if self.budget is None:
            return Target(math.ceil(_as_typed("d", self.d or 4) * rank), 1, math.inf)
        if self.budget <= rank:
            raise ValueError(f"the budget must be above the rank, {rank:,}, not {self.budget:,}")
        return Target(int(self.budget), 1, math.inf)


def two_sided(epsilon: Any, rank: int) -> Target:
    """Camacho 2014, proof of Theorem 1.1.1: 4n / eps^2 terms give 1 - eps and 1 + eps."""
    exact = require_epsilon(epsilon)
    return Target(math.ceil(4 * rank / exact**2), float(1 - exact), float(1 + exact))


def require_epsilon(epsilon: Any) -> Fraction:
    exact = _as_typed("epsilon", epsilon)
    if not 0 < exact < 1:
        raise ValueError(f"epsilon must be between 0 and 1, not {epsilon}")
    if exact**2 * _MAX_D < 1:
        raise ValueError(f"epsilon must be at least {_MAX_D**-0.5:.2g}, not {epsilon}")
    return exact


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except TypeError:
        raise ValueError(f"rng must be a seed or a numpy generator, not {rng!r}") from None


def _as_typed(name: str, value: Any) -> Fraction:
    """1.1 is eleven tenths, so that ceil(1.1 x 10) is 11."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or str(value).lstrip("-") in ("nan", "inf")
    ):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    return Fraction(str(value))
