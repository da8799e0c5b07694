"""The plots of the column-selection experiment."""

from dataclasses import dataclass, field

import numpy as np

from harness.results import Panel, Plot, Series
from harness.verify.columns import COLUMN_COUNT


@dataclass
class ErrorCurves:
    """Error against the number of columns: at rank k, and over the columns' whole span."""

    k: int
    _panels: tuple[list[Panel], list[Panel]] = field(default_factory=lambda: ([], []))

    def add(
        self, name: str, budgets: list[int], errors: dict[str, np.ndarray], values: np.ndarray
    ) -> None:
        """Each method has a row of the two errors for each budget. `values` are singular."""
        floors = [[values[at : at + 1].sum() for at in (self.k, r)] for r in budgets]
        for side, panels in enumerate(self._panels):
            series = [
                # Once r reaches the rank the error is rounding, which would swamp the axis.
                Series(
                    label,
                    budgets,
                    [float(x) if x > 1e-10 * values[0] else np.nan for x in table[:, side]],
                    "bound" if label == "SVD" else "markers",
                )
                for label, table in (errors | {"SVD": np.array(floors)}).items()
            ]
            if not np.isnan(series[0].y).all():
                panels.append(Panel(name, "columns $r$", "spectral error", series, log_y=True))

    def plots(self) -> list[Plot]:
        captions = {
            "errors": f"The error at rank {self.k}. Leverage sampling is a median of five.",
            "span_errors": "The error over the columns' whole span, beside the SVD of rank r.",
        }
        return [
            Plot(name, COLUMN_COUNT, caption, panels)
            for (name, caption), panels in zip(captions.items(), self._panels, strict=True)
            if panels
        ]
