"""Where the barriers start, and how far they move at each step."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Schedule:
    """A candidate to add always exists if 1/delta_U + eps_U <= 1/delta_L - eps_L.

    Here eps is a barrier's first potential, the dimension over its distance from zero
    (Srivastava 2010, Lemma 3.6).
    """

    steps: int
    lower_start: float
    lower_shift: float
    upper_start: float
    upper_shift: float

    @property
    def ratio(self) -> float:
        """That of the barriers at the end, which bounds that of the extreme eigenvalues."""
        upper = self.upper_start + self.steps * self.upper_shift
        return upper / (self.lower_start + self.steps * self.lower_shift)


def tight(lower_dimension: int, upper_dimension: int, steps: int) -> Schedule:
    """Camacho 2014, Corollary 2.2.9. At equal dimensions these are the constants of BSS."""
    shift = (1 + math.sqrt(upper_dimension / steps)) / (1 - math.sqrt(lower_dimension / steps))
    lower, upper = (math.sqrt(steps * size) for size in (lower_dimension, upper_dimension))
    return Schedule(steps, -lower, 1, shift * upper, shift)


def simple(dimension: int) -> Schedule:
    """Spielman 2015, Theorem 18.3.1: 6n steps, which end at n and 13n."""
    return Schedule(6 * dimension, -dimension, 1 / 3, dimension, 2)
