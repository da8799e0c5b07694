"""Claims, and the verdicts that come of holding a measurement against one."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import sympy

from harness.verify import bounds
from harness.verify.bounds import Interval, Quantity

Verdict = Literal["holds", "violated", "undecided"]
Evidence = Literal["proved", "numerical", "statistical"]
Relation = Literal["<=", "<", ">=", ">"]


@dataclass(frozen=True)
class Check:
    """One claim on one instance. `measured` and `bound` are the ends least kind to the claim.

    `experiment` is set where the checks of several runs stand together.
    """

    instance: str
    claim: "Claim"
    measured: Fraction
    bound: Fraction
    verdict: Verdict
    vacuous: bool
    experiment: str = ""

    @property
    def slack(self) -> Fraction:
        """The room left, relative to the bound where that is not zero."""
        room = (self.bound - self.measured) / (abs(self.bound) or 1)
        return room if "<" in self.claim.relation else -room


@dataclass(frozen=True, kw_only=True)
class Claim:
    """`quantity relation bound`: LaTeX on the left, and a sympy expression on the right.

    An identity is claimed as a count of failures that is at most zero, and shown as `identity`.
    """

    name: str
    statement: str
    source: str
    quantity: str = ""
    relation: Relation = "<="
    bound: Any = bounds.ZERO
    identity: str = ""
    evidence: Evidence = "proved"

    def __post_init__(self) -> None:
        if isinstance(self.bound, int | float | Fraction):
            object.__setattr__(self, "bound", sympy.Rational(str(self.bound)))

    @property
    def formula(self) -> str:
        sign = {"<=": r"\leq", ">=": r"\geq"}.get(self.relation, self.relation)
        return self.identity or f"{self.quantity} {sign} {bounds.latex(self.bound)}"

    def judge(
        self,
        instance: str,
        measured: Quantity,
        values: Mapping[Any, Quantity] | None = None,
        *,
        trivial: Fraction | int | None = None,
        precision: int = 50,
        tolerance: Fraction = Fraction(0),
    ) -> Check:
        """Hold `measured` against the bound at these `values` of its symbols.

        The verdict is `undecided` if the two enclosures overlap. Any answer at all would achieve
        `trivial`, so a bound that allows it is vacuous. `tolerance` is relative.
        """
        if tolerance and self.evidence == "proved":
            raise TypeError(f"{self.name} is proved, so it can have no tolerance")
        sign = 1 if "<" in self.relation else -1
        small = _signed(bounds.as_interval(measured), sign)
        large = _signed(bounds.enclose(self.bound, values or {}, precision=precision), sign)
        allowance = tolerance * abs(large.lower)

        def is_below(left: Fraction, right: Fraction) -> bool:
            return left <= right + allowance if "=" in self.relation else left < right + allowance

        verdict: Verdict = "undecided"
        if is_below(small.upper, large.lower):
            verdict = "holds"
        elif not is_below(small.lower, large.upper):
            verdict = "violated"
        vacuous = trivial is not None and sign * trivial <= large.upper
        return Check(instance, self, sign * small.upper, sign * large.lower, verdict, vacuous)


def _signed(interval: Interval, sign: int) -> Interval:
    return interval if sign > 0 else Interval(-interval.upper, -interval.lower)
