"""Measurements: figures that a run reports where there is no theorem to hold them against."""

import decimal
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from harness.verify.bounds import Quantity, as_interval
from harness.verify.checks import STRENGTH, Evidence, Tolerance

_STORED_DIGITS = 17


@dataclass(frozen=True)
class Measurement:
    """One measure of one instance, as `Measure.of` gives it. It has no verdict.

    Attributes
    ----------
    instance : str
    measure : Measure
    lower, upper : Fraction
        The ends of the enclosure, rounded outwards. Without an enclosure, both are the value.
    experiment : str
        Set where the measurements of several runs stand together.
    """

    instance: str
    measure: "Measure"
    lower: Fraction
    upper: Fraction
    experiment: str = ""

    @property
    def value(self) -> Fraction:
        """The end that claims less: the upper one, unless higher is better."""
        return self.lower if self.measure.better == "higher" else self.upper


@dataclass(frozen=True, kw_only=True)
class Measure:
    """A quantity that is reported without a bound, as for an open question.

    Parameters
    ----------
    name, statement, source : str
        Its name in tables, what it is in words, and who asks about it.
    better : {"lower", "higher", "neither"}
        A value that moves the other way from a baseline's is a regression. With "neither", a move
        is only listed.
    evidence : {"proved", "numerical", "statistical"}
        How the quantity is measured.
    tolerance : Tolerance
        For comparisons with a baseline.
    """

    name: str
    statement: str
    source: str
    better: Literal["lower", "higher", "neither"] = "neither"
    evidence: Evidence = "proved"
    tolerance: Tolerance = field(default_factory=Tolerance)

    def of(self, instance: str, value: Quantity, *, evidence: Evidence = "proved") -> Measurement:
        """Record the quantity's value on one instance.

        Parameters
        ----------
        instance : str
            The name of what was measured.
        value : number or enclosure
            An enclosure is anything with Fractions `.lower` and `.upper`.
        evidence : {"proved", "numerical", "statistical"}
            That of the value. The measurement gets the weaker of this and the measure's.

        Returns
        -------
        Measurement
            For a witness to append to `findings.measurements`.
        """
        is_weaker = STRENGTH[evidence] < STRENGTH[self.evidence]
        measure = replace(self, evidence=evidence) if is_weaker else self
        ends = as_interval(value)
        if measure.evidence == "proved":
            down, up = decimal.ROUND_FLOOR, decimal.ROUND_CEILING
        else:
            down = up = decimal.ROUND_HALF_EVEN
        return Measurement(instance, measure, _rounded(ends.lower, down), _rounded(ends.upper, up))


def _rounded(value: Fraction, rounding: str) -> Fraction:
    """To the digits that are stored, so that the stored enclosure is still one."""
    context = decimal.Context(prec=_STORED_DIGITS, rounding=rounding)
    return Fraction(context.divide(int(value.numerator), int(value.denominator)))
