"""Laguerre polynomials and the twice-Ramanujan bound.

Adding dn vectors that each spread evenly over n dimensions turns the characteristic polynomial x^n
into (1 - D)^(dn) x^n. The ratio of its extreme roots is the condition number of that ideal process.
It approaches, from below, the one that the barrier method guarantees with actual vectors.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from harness.context import Context
from harness.errors import InputError, require_between
from harness.results import Panel, Plot, Series
from harness.topics.kadison_singer.claims import ROOT_RATIO
from harness.topics.kadison_singer.root_checks import extreme_ratio
from harness.topics.kadison_singer.witnesses import Laguerre
from harness.verify import bounds
from polynomials import laguerre

READS_INPUT = False


@dataclass
class Settings:
    d: list[float]
    degrees: list[int]

    def __post_init__(self) -> None:
        require_between("experiment.d", self.d, 1, 10**6)
        require_between("experiment.degrees", self.degrees, 1, 1_000)
        if 1 in self.d:
            raise InputError("experiment.d must be above 1, where the limit is finite")
        for d in self.d:
            for n in self.degrees:
                if (Fraction(str(d)) * n).denominator != 1:
                    raise InputError(
                        f"d n must be whole, but experiment.d={d} and experiment.degrees has {n}"
                    )


def run(settings: Settings, context: Context) -> Iterator[Laguerre]:
    results = context.results
    results.shown["ratios"] = "The extreme roots, their ratio and its gap to the limit."
    degrees = sorted(settings.degrees)
    ratio_series, gap_series = [], []
    for typed in settings.d:
        d, label = Fraction(str(typed)), f"{typed:.15g}"
        limit = bounds.enclose(ROOT_RATIO.bound, {bounds.d: d}).lower
        gaps = []
        for n, earlier_degree in zip(degrees, [None, *degrees], strict=False):
            witness = Laguerre(
                instance=f"d{label}_n{n}",
                n=n,
                k=int(d * n),
                polynomial=laguerre(n, int(d * n)),
                precision=context.precision,
                earlier_degree=earlier_degree,
            )
            yield witness
            roots = context.measured(witness)
            if not roots:
                return  # the polynomial was refuted, so there is nothing to draw
            ratio = extreme_ratio(roots)
            gaps.append(float(1 - ratio.upper / limit))
            results.add_row(
                "ratios",
                d=d,
                n=n,
                least_root=roots[0],
                largest_root=roots[-1],
                ratio=ratio.upper,
                limit=limit,
                relative_gap=gaps[-1],
            )
        ratios = [float(limit) * (1 - gap) for gap in gaps]
        ratio_series.append(Series(f"$d = {label}$", degrees, ratios, "markers"))
        ratio_series.append(Series("limit", degrees, [float(limit)] * len(degrees), "bound"))
        gap_series.append(Series(f"$d = {label}$", degrees, gaps, "markers"))
        if len(degrees) > 1 and min(gaps) > 0:
            power = math.log(gaps[-1] / gaps[-2]) / math.log(degrees[-1] / degrees[-2])
            results.notes.append(
                f"d = {label}: at n = {degrees[-1]} the ratio is {gaps[-1]:.1%} below its limit "
                f"{float(limit):.6g}, and the gap is falling as n^{power:.2f}."
            )
    panels = [
        Panel("Ratio of the extreme roots", "degree $n$", r"$\kappa_n$", ratio_series, True, True),
        Panel(
            "Gap to the limit",
            "degree $n$",
            r"$1 - \kappa_n/\kappa_\infty$",
            gap_series,
            True,
            True,
        ),
    ]
    caption = "The ratio rises towards its limit, and the gap closes as a power of the degree."
    results.plots.append(Plot("root_ratio", ROOT_RATIO, caption, panels))
