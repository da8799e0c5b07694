"""What each sparsification theorem promises: a number of terms, and two eigenvalue bounds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from harness.verify import bounds
from harness.verify.bounds import Quantity
from harness.verify.checks import Check, Claim
from harness.verify.spectral import Extremes


@dataclass(frozen=True)
class Guarantee:
    """Three claims. `values` has the symbols that the user chose; the checker adds the ranks."""

    name: str
    terms: Claim
    lower: Claim
    upper: Claim
    values: Mapping[Any, Fraction] = field(default_factory=dict)
    bounds_the_spectrum: bool = True

    def at(self, **values: Any) -> "Guarantee":
        return replace(self, values=bounds.named(values))

    def stored(self) -> dict[str, Any]:
        """For a witness file."""
        return {"name": self.name} | {str(k).removeprefix("var"): v for k, v in self.values.items()}

    def symbols(self, lower_rank: int, upper_rank: int) -> dict[Any, Quantity]:
        values: dict[Any, Quantity] = {bounds.k: lower_rank, bounds.ell: upper_rank}
        if bounds.r in self.values:  # a budget of terms
            values[bounds.d] = self.values[bounds.r] / lower_rank
        # The logarithm in a sample count must not vanish.
        least = 2 if bounds.alpha in self.values else 1
        return values | {bounds.n: max(lower_rank, upper_rank, least)} | dict(self.values)

    def judge(
        self,
        name: str,
        ranks: tuple[int, int],
        counts: tuple[int, int],
        extremes: Extremes | None,
    ) -> list[Check]:
        """`counts` is the terms kept, and those in all. If all may be kept, nothing is claimed."""
        values = self.symbols(*ranks)
        terms = self.terms.judge(name, counts[0], values, trivial=counts[1])
        if extremes is None or not self.bounds_the_spectrum:
            return [terms]
        others = (
            replace(claim, evidence=extremes.evidence).judge(name, measured, values)
            for claim, measured in ((self.lower, extremes.least), (self.upper, extremes.largest))
        )
        return [terms, *(replace(check, vacuous=terms.vacuous) for check in others)]


def _guarantee(
    name: str, source: str, terms: Any, lower: Any, upper: Any, ranks: str, sides: str = "AA"
) -> Guarantee:
    relative = "Relative to the whole sum on its range, the weighted sum's {} eigenvalue is {}."
    return Guarantee(
        name,
        Claim(
            name=f"{name}_terms",
            statement=f"Few terms keep a weight. {ranks}",
            quantity=r"\#\{i : s_i \neq 0\}",
            bound=terms,
            source=source,
        ),
        Claim(
            name=f"{name}_lower",
            statement=relative.format("least", "at least the bound"),
            quantity=rf"\lambda_{{\min}}\left(\sum_i s_i {sides[0]}_i\right)",
            relation=">=",
            bound=lower,
            source=source,
        ),
        Claim(
            name=f"{name}_upper",
            statement=relative.format("largest", "at most the bound"),
            quantity=rf"\lambda_{{\max}}\left(\sum_i s_i {sides[1]}_i\right)",
            bound=upper,
            source=source,
        ),
    )


_RANK = "Here n is the rank: for a graph, its vertices less its components."

BSS = _guarantee(
    "bss",
    "Srivastava 2010, Theorem 3.2",
    bounds.BSS_TERMS,
    bounds.ONE,
    bounds.TWICE_RAMANUJAN,
    _RANK,
)
EPSILON = _guarantee(
    "epsilon",
    "Srivastava 2010, Theorem 3.1",
    bounds.EPSILON_TERMS,
    bounds.EPSILON_LOWER,
    bounds.EPSILON_UPPER,
    _RANK,
)
SIMPLE = _guarantee(
    "simple",
    "Spielman 2015, Theorem 18.3.1",
    bounds.SIMPLE_TERMS,
    bounds.ONE,
    bounds.SIMPLE_RATIO,
    _RANK,
)
DUAL_SET = _guarantee(
    "dual_set",
    "Camacho 2014, Corollary 2.2.9",
    bounds.r,
    bounds.DUAL_LOWER,
    bounds.DUAL_UPPER,
    "The lower family D has rank k, and the upper family C has rank \u2113.",
    "DC",
)


def _two_sided(name: str, source: str, ranks: str, sides: str = "AA") -> Guarantee:
    return _guarantee(
        name, source, bounds.PSD_TERMS, bounds.PSD_LOWER, bounds.PSD_UPPER, ranks, sides
    )


PSD = _two_sided(
    "psd",
    "Camacho 2014, Corollary 1.2.8",
    "Here n is the larger rank of the two families' sums. With one family, D and C are the same.",
    "DC",
)
WITH_COSTS = _two_sided(
    "costs", "Camacho 2014, Proposition 1.3.2", "Here n is the graph's rank plus the totals kept."
)
HYPERGRAPH = _two_sided("hypergraph", "Camacho 2014, Proposition 1.3.5", _RANK)
SAMPLING = _guarantee(
    "sampling",
    "Srivastava 2010, Theorem 3.9",
    bounds.SAMPLES,
    bounds.PSD_LOWER,
    bounds.PSD_UPPER,
    "Here n is the rank, and \u03b1 is 1 for exact leverages and 3 for sketched ones.",
)
# Sampling to a budget promises the count alone, so its eigenvalue claims are never judged.
BUDGET = replace(
    _guarantee(
        "budget", "Srivastava 2010, Theorem 4.1", bounds.BSS_TERMS, bounds.ONE, bounds.ONE, _RANK
    ),
    bounds_the_spectrum=False,
)


def restored(stored: Mapping[str, Any]) -> Guarantee:
    """The inverse of `Guarantee.stored`."""
    every = BSS, EPSILON, SIMPLE, DUAL_SET, PSD, WITH_COSTS, HYPERGRAPH, SAMPLING, BUDGET
    values = {key: value for key, value in stored.items() if key != "name"}
    return {each.name: each for each in every}[stored["name"]].at(**values)
