"""A theorem with the values that a user chose for it."""

from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from harness.topics.sparsifiers.claims import THEOREMS, Theorem
from harness.verify import bounds
from harness.verify.bounds import Quantity
from harness.verify.checks import Check
from harness.verify.spectral import Extremes


@dataclass(frozen=True)
class Guarantee:
    """`name` is that of one of `THEOREMS`, and `r` a budget of terms."""

    name: str
    d: Fraction | None = None
    epsilon: Fraction | None = None
    r: Fraction | None = None
    alpha: Fraction | None = None

    @classmethod
    def of(cls, name: str, **values: float) -> "Guarantee":
        """With the values as they were typed: 1.1 is eleven tenths."""
        return cls(name, **{key: Fraction(str(value)) for key, value in values.items()})

    @property
    def theorem(self) -> Theorem:
        return THEOREMS[self.name]

    def symbols(self, lower_rank: int, upper_rank: int) -> dict[Any, Quantity]:
        rank = max(lower_rank, upper_rank)
        if self.alpha is not None:
            rank = max(rank, 2)  # the logarithm in a count of samples must not vanish
        values: dict[Any, Quantity] = {bounds.k: lower_rank, bounds.ell: upper_rank, bounds.n: rank}
        if self.r is not None:
            values[bounds.d] = self.r / lower_rank
        chosen = {field.name: getattr(self, field.name) for field in fields(self)[1:]}
        return values | bounds.named({k: v for k, v in chosen.items() if v is not None})

    def allowed_kappa(self, ranks: tuple[int, int]) -> Fraction | None:
        """The theorem's ratio, rounded up, if it has one."""
        lower, upper = self.theorem.lower, self.theorem.upper
        if lower is None or upper is None:
            return None
        return bounds.enclose(upper.bound / lower.bound, self.symbols(*ranks)).upper

    def judge(
        self, name: str, ranks: tuple[int, int], counts: tuple[int, int], extremes: Extremes | None
    ) -> list[Check]:
        """`counts` is the terms kept, and those in all. If all may be kept, nothing is claimed."""
        values, theorem = self.symbols(*ranks), self.theorem
        terms = theorem.terms.judge(name, counts[0], values, trivial=counts[1])
        if extremes is None or theorem.lower is None or theorem.upper is None:
            return [terms]
        ends = (theorem.lower, extremes.least), (theorem.upper, extremes.largest)
        return [terms] + [
            claim.judge(name, measured, values, evidence=extremes.evidence, vacuous=terms.vacuous)
            for claim, measured in ends
        ]
