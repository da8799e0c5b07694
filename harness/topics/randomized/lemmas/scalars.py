"""Two moment inequalities for sums of independent numbers, from the sums' exact distributions."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import sympy

from harness.verify import bounds
from harness.verify.checks import Claim
from harness.witness import Corruption, Findings, Witness

_P, _MOMENT = sympy.symbols("p M", positive=True)

ROSENTHAL = Claim(
    name="rosenthal_lower",
    statement="The p-th moment of a sum of independent symmetric numbers, for p \u2265 2, is at "
    "least M. That is the larger of the sum of their p-th moments, and the sum of their variances "
    "to the power p/2.",
    quantity=r"\mathbb{E} \left| \sum_i X_i \right|^p",
    relation=">=",
    bound=_MOMENT,
    source="Camacho 2014, Theorem 3.2.2",
)
MEAN_DEVIATION = Claim(
    name="scalar_mean_deviation",
    statement="The average of N independent positive numbers with mean 1, whose p-th moments are "
    "at most M for some 1 < p \u2264 2, is near 1. The constant is the one in the lemma's proof.",
    quantity=r"\mathbb{E} \left| \bar{X}_N - 1 \right|",
    bound=2 * _MOMENT ** (1 / _P) * bounds.N ** (1 / _P - 1),
    source="Camacho 2014, Lemma 3.3.3",
)


@dataclass(frozen=True)
class Law:
    """A random whole number, with whole `weights` in proportion to the chances of its `values`."""

    values: list[int]
    weights: list[int]

    def __add__(self, other: "Law") -> "Law":
        """The law of the sum of two independent numbers."""
        weights: Counter[int] = Counter()
        for x, x_weight in zip(self.values, self.weights, strict=True):
            for y, y_weight in zip(other.values, other.weights, strict=True):
                weights[x + y] += x_weight * y_weight
        return Law(list(weights), list(weights.values()))

    def moment(self, power: Fraction, centre: int = 0, unit: int = 1) -> bounds.Interval:
        """The mean of ``abs((X - centre) / unit) ** power``."""
        pairs = list(zip(self.values, self.weights, strict=True))
        if power.denominator == 1:
            summed = sum(weight * abs(x - centre) ** power.numerator for x, weight in pairs)
            return bounds.as_interval(Fraction(summed, sum(self.weights)) / unit**power.numerator)
        terms = (w * sympy.Rational(abs(x - centre), unit) ** _P for x, w in pairs if x != centre)
        return bounds.enclose(sympy.Add(*terms) / sum(self.weights), {_P: power})


def _sum(laws: list[Law]) -> Law:
    return sum(laws[1:], laws[0])


@dataclass(frozen=True, eq=False, kw_only=True)
class SymmetricSum(Witness[float]):
    """The check gives the least constant that would do in Rosenthal's upper bound."""

    kind = "symmetric_sum"
    corruptions = (
        Corruption(
            description="the terms are 1 and -1 for certain, and so not symmetric",
            change=lambda w: replace(w, laws=[Law([1], [1]), Law([-1], [1])]),
            violates="rosenthal_lower",
            experiment="covariance",
            instance="signs, p = 4",
        ),
    )

    laws: list[Law]
    power: int

    def check(self, findings: Findings) -> float:
        power = Fraction(self.power)
        variance = sum(law.moment(Fraction(2)).upper for law in self.laws)
        moments = sum(law.moment(power).upper for law in self.laws)
        of_variance = bounds.enclose(sympy.Rational(variance) ** sympy.Rational(power / 2), {})
        floor = bounds.largest([of_variance, bounds.as_interval(moments)])
        measured = _sum(self.laws).moment(power)
        findings.checks.append(ROSENTHAL.judge(self.instance, measured, {_MOMENT: floor}))
        return float(float(measured.upper / floor.lower) ** (1 / self.power))


@dataclass(frozen=True, eq=False, kw_only=True)
class PositiveAverage(Witness[float]):
    """Each number is one of `laws` over `unit`, and each law is used `copies` times.

    The check gives the least constant that would do in place of the bound's 2.
    """

    kind = "positive_average"
    corruptions = (
        Corruption(
            description="the numbers have mean 1/2",
            change=lambda w: replace(w, unit=2 * w.unit),
            violates="scalar_mean_deviation",
            experiment="covariance",
            instance="skewed, p = 2",
        ),
    )

    laws: list[Law]
    unit: int
    copies: int
    power: Fraction

    def check(self, findings: Findings) -> float:
        count = len(self.laws) * self.copies
        moment = bounds.largest(law.moment(self.power, unit=self.unit) for law in self.laws)
        scale = count * self.unit
        measured = _sum(self.laws * self.copies).moment(Fraction(1), centre=scale, unit=scale)
        values: dict[Any, bounds.Quantity] = {_MOMENT: moment, _P: self.power, bounds.N: count}
        # A positive number with mean 1 is never 2 from it on average.
        check = MEAN_DEVIATION.judge(self.instance, measured, values, trivial=2)
        findings.checks.append(check)
        return float(2 * check.measured / check.bound)
