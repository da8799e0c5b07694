"""Claims, and the verdicts that come of holding a measurement against one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar, Literal

import sympy

from harness.verify import bounds
from harness.verify.bounds import Interval, Quantity

Verdict = Literal["holds", "violated", "undecided"]
Evidence = Literal["proved", "numerical", "statistical"]
Relation = Literal["<=", "<", ">=", ">"]


OWN_GUARANTEE = "barrierlab's own guarantee"
NEGATIONS: dict[Relation, Relation] = {"<=": ">", "<": ">=", ">=": "<", ">": "<="}
STRENGTH: dict[Evidence, int] = {"statistical": 0, "numerical": 1, "proved": 2}


@dataclass(frozen=True, kw_only=True)
class Tolerance:
    """How far a claim's measured value may move from a baseline's, as a share of that.

    Parameters
    ----------
    here : float
        With the same libraries and processor, where a run repeats exactly.
    elsewhere : float, optional
        With others, where a greedy algorithm rounds differently, chooses differently, and ends
        somewhere nearby. By default it is `here`. `Tolerance.ANY` compares only the verdicts.
    """

    ANY: ClassVar[float] = math.inf

    here: float = 1e-6
    elsewhere: float | None = None

    @property
    def shares(self) -> tuple[float, float]:
        """Here, and elsewhere."""
        return self.here, self.here if self.elsewhere is None else self.elsewhere


@dataclass(frozen=True)
class Check:
    """One claim on one instance, as `Claim.judge` gives it.

    Attributes
    ----------
    instance : str
    claim : Claim
    measured, bound : Fraction
        The ends of the two enclosures that come nearest to breaking the claim.
    verdict : {"holds", "violated", "undecided"}
    vacuous : bool
        Whether a trivial answer would meet the bound, or the check could not have failed.
    experiment : str
        Set where the checks of several runs stand together.
    power : float or None
        For a statistical check, its chance to refute a claim that is clearly false.
    """

    instance: str
    claim: "Claim"
    measured: Fraction
    bound: Fraction
    verdict: Verdict
    vacuous: bool
    experiment: str = ""
    power: float | None = None

    @property
    def slack(self) -> Fraction:
        """The room left, relative to the bound where that is not zero."""
        room = (self.bound - self.measured) / (abs(self.bound) or 1)
        return room if "<" in self.claim.relation else -room


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A statement that a run tests: some quantity is within a bound.

    Parameters
    ----------
    name, statement, source : str
        Its name in tables, what it says in words, and who says so.
    quantity : str
        The left side, in LaTeX.
    relation : {"<=", "<", ">=", ">"}
    bound : number or sympy expression
        The right side.
    identity : str
        LaTeX to show in place of all three. An identity is claimed as a count of faults <= 0.
    evidence : {"proved", "numerical", "statistical"}
        How the quantity is measured.
    tolerance : Tolerance
        For comparisons with a baseline. It has no part in the verdict.
    """

    name: str
    statement: str
    source: str
    quantity: str = ""
    relation: Relation = "<="
    bound: Any = 0
    identity: str = ""
    evidence: Evidence = "proved"
    tolerance: Tolerance = Tolerance()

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
        evidence: Evidence = "proved",
        vacuous: bool = False,
    ) -> Check:
        """Compare a measured value with the bound, and give the verdict.

        Parameters
        ----------
        instance : str
            The name of what was measured.
        measured : number or enclosure
            An enclosure is anything with Fractions `.lower` and `.upper`.
        values : mapping, optional
            A number or an enclosure for each symbol of the bound.
        trivial : Fraction or int, optional
            What a trivial answer would achieve. A bound that allows it is vacuous.
        precision : int
            The digits to which the bound is enclosed.
        tolerance : Fraction
            Relative, for a claim that is not `proved`.
        evidence : {"proved", "numerical", "statistical"}
            That of the measurement. The check gets the weaker of this and the claim's.
        vacuous : bool
            Mark the check as vacuous, for a reason that `trivial` cannot express.

        Returns
        -------
        Check
            Its verdict is `undecided` if the two enclosures overlap.

        Raises
        ------
        TypeError
            If a `proved` claim is given a tolerance.
        """
        is_weaker = STRENGTH[evidence] < STRENGTH[self.evidence]
        claim = replace(self, evidence=evidence) if is_weaker else self
        if tolerance and claim.evidence == "proved":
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
        vacuous = vacuous or (trivial is not None and sign * trivial <= large.upper)
        return Check(instance, claim, sign * small.upper, sign * large.lower, verdict, vacuous)


def _signed(interval: Interval, sign: int) -> Interval:
    return interval if sign > 0 else Interval(-interval.upper, -interval.lower)
