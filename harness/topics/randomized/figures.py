"""The tables and plots of the covariance experiment."""

from dataclasses import dataclass, field

import numpy as np

from harness.results import Panel, Plot, Results, Rows, Series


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


@dataclass
class ErrorFits:
    """Fits of error = constant (n/N)^exponent, and the N/n at which the error is epsilon."""

    epsilon: float
    _rows: Rows = field(default_factory=list)
    _curves: dict[str, list[Series]] = field(default_factory=dict)

    def add(self, name: str, size: int, ratios: list[int], errors: np.ndarray) -> None:
        slope, intercept = np.polyfit(np.log(ratios), np.log(errors), 1)
        needed = float(np.exp((np.log(self.epsilon) - intercept) / slope))
        fit = {"constant": float(np.exp(intercept)), "exponent": float(-slope)}
        self._rows.append({"distribution": name, "n": size, **fit, "needed_N_over_n": needed})
        curves = self._curves.setdefault(name, [])
        curves.append(Series(f"$n = {size}$", ratios, errors.tolist(), "markers"))

    def add_to(self, results: Results) -> None:
        results.tables["fits"] = self._rows
        results.shown["fits"] = (
            "The mean error in norm, fitted as a constant times (n/N) to an exponent. The theorem "
            "names no constant, so none is checked. If N = O(n), the last column levels off."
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
