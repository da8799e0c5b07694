"""The tables and plots of the covariance experiment."""

from dataclasses import dataclass, field

import numpy as np

from harness.results import Panel, Plot, Results, Rows, Series
from harness.topics.randomized.paths import UpperShifts


def path_panel(name: str, values: np.ndarray, barriers: np.ndarray) -> Panel:
    """From where the barriers have come near enough to be drawn."""
    last = len(values) - 1
    at = np.unique(np.linspace(max(1, last // 4), last, 200).astype(int))
    counts = at.tolist()
    series = [
        Series("extreme eigenvalues", counts, values[at, end] / at, "faint") for end in (0, -1)
    ]
    series.append(Series("upper barrier", counts, barriers[at, 1] / at))
    series.append(Series("lower barrier", counts, barriers[at, 0] / at))
    return Panel(name, "samples $N$", "divided by $N$", series)


SHIFT_CONSTANTS = (
    "The constants that Camacho's Section 3.3 leaves unspecified, fitted to the mean shifts at "
    "p = 2 and \u03b7 = 1. Lower and upper are the largest that these paths confirm in "
    "3.3.4 and 3.3.9, on how small the potential must be. The others are the least that would do "
    "in bounding the upper shift: its total (3.3.11); its part P in the mean (3.3.12), in a higher "
    "moment (3.3.14) and for large samples (3.3.16); and its part Q (3.3.18)."
)


def shift_constants(
    lower: np.ndarray, upper: UpperShifts, *, potential: float, beta: float
) -> dict[str, float]:
    """The columns that `SHIFT_CONSTANTS` describes. `lower` has the lower barrier's shifts."""
    for_p, for_q, allowed = upper.for_p.mean(), upper.for_q.mean(), 1 + 4 * beta
    p_scale, q_scale = (potential / beta) ** 0.5, potential / beta**2
    # The propositions are for an error between 0 and 1, and say nothing outside that.
    short, over = (x if 0 < x < 1 else np.nan for x in (1 - lower.mean(), for_p + for_q - 1))
    constants = {
        "lower": potential / short**2,
        "upper": potential / over**3,
        "total": max(for_p + for_q - allowed, 0) / (p_scale + q_scale),
        "P_mean": max(for_p - allowed, 0) / p_scale,
        "P_moment": (upper.for_p**1.5).mean(),
        "P_large": (upper.for_p - upper.of_small_samples).mean() / p_scale,
        "Q_mean": for_q / q_scale,
    }
    return {result: float(constant) for result, constant in constants.items()}


def _sample_constant(ratios: list[int], errors: np.ndarray, *, exponent: int) -> float:
    """The theorems are for errors between 0 and 1, so no others count."""
    constants = [r * x**exponent for r, x in zip(ratios, errors, strict=True) if 0 < x < 1]
    return float(max(constants, default=np.nan))


@dataclass
class ErrorFits:
    """Fits of error = constant (n/N)^exponent, and the N/n at which the error is epsilon."""

    epsilon: float
    _rows: Rows = field(default_factory=list)
    _constants: Rows = field(default_factory=list)
    _curves: dict[str, list[Series]] = field(default_factory=dict)

    def add(self, name: str, size: int, ratios: list[int], errors: np.ndarray) -> None:
        """`errors` has the three rows of `estimates.mean_errors`."""
        in_norm, below, above = errors
        self._constants.append(
            {"distribution": name, "n": size}
            | {"in_norm": _sample_constant(ratios, in_norm, exponent=4)}
            | {"least": _sample_constant(ratios, below, exponent=3)}
            | {"largest": _sample_constant(ratios, above, exponent=4)}
        )
        slope, intercept = np.polyfit(np.log(ratios), np.log(in_norm), 1)
        needed = float(np.exp((np.log(self.epsilon) - intercept) / slope))
        fit = {"constant": float(np.exp(intercept)), "exponent": float(-slope)}
        self._rows.append({"distribution": name, "n": size, **fit, "needed_N_over_n": needed})
        curves = self._curves.setdefault(name, [])
        curves.append(Series(f"$n = {size}$", ratios, in_norm.tolist(), "markers"))

    def add_to(self, results: Results) -> None:
        results.tables["fits"] = self._rows
        results.shown["fits"] = (
            "The mean error in norm, fitted as a constant times (n/N) to an exponent. The last "
            "column is the N/n at which that fit falls to \u03b5. If N = O(n), it levels off in n."
        )
        results.tables["sample_constants"] = self._constants
        results.shown["sample_constants"] = (
            "The constants that Camacho's Theorems 3.2.4, 3.3.1 and 3.3.2 leave unspecified, "
            "fitted. Each is the least C with N/n at most C / \u03b5^a, for every mean error "
            "\u03b5 < 1 that N samples gave: in norm (a = 4), in the least eigenvalue (a = 3), "
            "and in the largest (a = 4). These exponents are for p = 2 and \u03b7 = 1. For the "
            "distributions of matrices, the first is also Theorem 3.1.1's constant at p = 4."
        )
        panels = [
            Panel(name, "$N/n$", "mean error", curves, True, True)
            for name, curves in self._curves.items()
        ]
        caption = "For a regular distribution, the curves for all n coincide."
        results.plots.append(Plot("error", None, caption, panels))
        series = []
        for name in self._curves:
            rows = [row for row in self._rows if row["distribution"] == name]
            series.append(
                Series(
                    name, [r["n"] for r in rows], [r["needed_N_over_n"] for r in rows], "markers"
                )
            )
        panel = Panel("", "dimension $n$", f"$N/n$ for an error of {self.epsilon:g}", series, True)
        caption = "Samples for each dimension. For coordinate vectors they grow as log n."
        results.plots.append(Plot("samples_needed", None, caption, [panel]))
