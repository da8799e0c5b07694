"""The plots of column selection, of its lemmas, and of restricted invertibility."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from harness.results import Panel, Plot, Rows, Series
from harness.topics.columns import claims, falling_barrier, gaussian_lemmas


@dataclass
class ErrorCurves:
    """Error against the number of columns: at rank k, and over the columns' whole span."""

    k: int
    norm: str
    _panels: tuple[list[Panel], list[Panel]] = field(default_factory=lambda: ([], []))

    def add(
        self, name: str, budgets: list[int], errors: dict[str, np.ndarray], size: float
    ) -> None:
        """Each method has a row of the two errors for each budget. `size` is the matrix's norm."""
        y_label = "spectral error" if self.norm == "spectral" else "Frobenius error"
        for side, panels in enumerate(self._panels):
            series = [
                # Once r reaches the rank the error is rounding, which would swamp the axis.
                Series(
                    label,
                    budgets,
                    [float(x) if x > 1e-10 * size else np.nan for x in table[:, side]],
                    "bound" if label == "SVD" else "markers",
                )
                for label, table in errors.items()
            ]
            if not np.isnan(series[0].y).all():
                panels.append(Panel(name, "columns $r$", y_label, series, log_y=True))

    def plots(self) -> list[Plot]:
        captions = {
            "errors": f"The error at rank {self.k}. Leverage sampling is a median of five.",
            "span_errors": "The error over the columns' whole span, beside the SVD of rank r.",
        }
        return [
            Plot(name, None, caption, panels)
            for (name, caption), panels in zip(captions.items(), self._panels, strict=True)
            if panels
        ]


def spectrum(name: str, matrix: np.ndarray, columns: list[int], epsilon: float) -> Plot:
    values = np.linalg.svd(matrix[:, columns], compute_uv=False)
    values *= np.sqrt(matrix.shape[1]) / np.linalg.norm(matrix)
    series = [
        Series("chosen columns", range(1, len(values) + 1), values.tolist(), "markers"),
        Series(r"$1 - \varepsilon$", [0, len(values) + 1], [1 - epsilon] * 2, "bound"),
    ]
    panel = Panel(name, "index", "singular value, over typical length", series, log_y=True)
    caption = "The singular values of the chosen columns, beside the bound on the least."
    return Plot("spectrum", claims.INVERTIBLE_LEAST, caption, [panel])


def trade_off(epsilons: list[float], curves: dict[str, Rows]) -> Plot:
    grid = np.linspace(0, 1, 50).tolist()
    shares = [Series("bound", grid, [epsilon**2 for epsilon in grid], "bound")]
    least = [Series("bound", [0, 1], [1, 0], "bound")]
    for family, rows in curves.items():
        counts = [float(row.get("chosen", 0) / row.get("stable_rank", 1)) for row in rows]
        shares.append(Series(family, epsilons, counts, "points"))
        least.append(
            Series(family, epsilons, [float(row.get("least", 0)) for row in rows], "markers")
        )
    panels = [
        Panel("How many", r"$\varepsilon$", "columns over the stable rank", shares),
        Panel("How well invertible", r"$\varepsilon$", "least singular value", least),
    ]
    caption = (
        "A larger \u03b5 gives more columns, and a weaker bound on their least singular value. "
        "Counts may lie just below their curve, since the theorem's count is rounded down."
    )
    return Plot("trade_off", claims.INVERTIBLE_COUNT, caption, panels)


def falling_barriers(epsilon: float, runs: dict[str, dict[str, Any]]) -> list[Plot]:
    """`runs` has what each instance's check measured. There is no plot if none took a step."""
    eigenvalues, potentials, start = [], [], -1 / (1 - epsilon)
    for name, measured in runs.items():
        if steps := measured.get("steps"):
            taken = range(1, len(steps) + 1)
            margins = [float(step.least.lower / step.barrier) for step in steps]
            values = [float(step.potential.upper) / measured["columns"] for step in steps]
            eigenvalues.append(Series(name, taken, margins, "markers"))
            potentials.append(Series(name, [0, *taken], [start, *values], "markers"))
    if not eigenvalues:
        return []
    ends = [0, max(len(series.x) for series in eigenvalues)]
    eigenvalues.append(Series("bound", ends, [1, 1], "bound"))
    potentials.append(Series("bound", ends, [start, start], "bound"))
    panels = [
        Panel("Eigenvalues", "step", "least eigenvalue / barrier", eigenvalues, log_y=True),
        Panel("Potential", "step", r"$\Phi\ /\ m$", potentials),
    ]
    caption = (
        f"The run at \u03b5 = {epsilon:g}, with one column taken at each step. The eigenvalues "
        "that are not zero stay above the barrier, and the potential never rises."
    )
    return [Plot("falling_barrier", falling_barrier.NEVER_RISES, caption, panels)]


def sketch_errors(rows: Rows) -> Plot:
    """From the table `sketches`."""
    panels = []
    for matrix, p in dict.fromkeys((row["matrix"], row["oversampling"]) for row in rows):
        own = [row for row in rows if (row["matrix"], row["oversampling"]) == (matrix, p)]
        rounds = [row["rounds"] for row in own]
        series = [
            Series("mean error", rounds, [row["mean_error"] for row in own], "markers"),
            Series("bound", rounds, [row["bound"] for row in own], "bound"),
        ]
        y_label = r"error / $\sigma_{k+1}$"
        panels.append(Panel(f"{matrix}, p = {p}", "rounds $q$", y_label, series, log_y=True))
    caption = "The power scheme's mean error at rank k, where 1 is the least possible."
    return Plot("sketches", gaussian_lemmas.SKETCH_MEAN, caption, panels)
