"""The errors of several ways to choose columns, as their number varies."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from algorithms.columns.errors import error_norm, errors_of
from algorithms.columns.matrices import Matrix, inner, squared_lengths
from algorithms.columns.pivoting import pivoted_columns
from algorithms.columns.selection import Selector
from algorithms.columns.subspaces import leading_svd
from polynomials.limits import steps

_LEVERAGE_SAMPLES = 5
# Measured for each column of each budget: a fixed time, and times for each entry and each side.
_SECONDS, _ENTRY_SECONDS, _SIDE_SECONDS = 0.02, 1e-7, 5e-6


def curve_seconds(matrix: Matrix, budgets: list[int]) -> float:
    each = _SECONDS + _ENTRY_SECONDS * matrix.size + _SIDE_SECONDS * sum(matrix.shape)
    return float(each * sum(min(r, *matrix.shape) for r in budgets))


@dataclass
class Curve:
    """Each row has two errors: at rank k, and over the columns' whole span."""

    matrix: Matrix
    k: int
    selector: Selector

    def errors(self, budgets: list[int]) -> dict[str, np.ndarray]:
        """For each way, a row for each budget. "SVD" has the least that any could leave."""
        rows = [self._rivals(budgets[at]) for at in steps(len(budgets), self.selector.progress)]
        errors = {label: np.array([row[label] for row in rows]) for label in rows[0]}
        return errors | {"SVD": self._floors(budgets)}

    def _rivals(self, r: int) -> dict[str, Any]:
        matrix, k, selector = self.matrix, self.k, replace(self.selector, progress=None)
        found = replace(selector, refine=False).select(matrix, k, r)
        leverages = squared_lengths(found.directions[:, :k].T)
        chances, size = leverages / leverages.sum(), min(r, int(np.count_nonzero(leverages)))
        chosen = {
            "barrier" if selector.norm == "spectral" else "unrefined": [found.columns],
            "pivoted QR": [pivoted_columns(matrix, r, selector.work)],
            "leverage sampling": [
                selector.rng.choice(len(chances), size, False, chances)
                for _ in range(_LEVERAGE_SAMPLES)
            ],
        }
        if selector.refine:
            chosen["refined"] = [selector.select(matrix, k, r).columns]
        return {
            label: np.median(
                [errors_of(matrix, each, k, selector.norm, selector.work) for each in sets], axis=0
            )
            for label, sets in chosen.items()
        }

    def _floors(self, budgets: list[int]) -> np.ndarray:
        matrix, norm, work = self.matrix, self.selector.norm, self.selector.work
        known = leading_svd(matrix, budgets[-1] + 1, work)

        def floor(rank: int) -> float:
            if norm == "spectral":
                return float(known.values[rank : rank + 1].sum())
            left = known.left[:, :rank]
            return error_norm(matrix, left, inner(left, matrix), norm, work)

        return np.array([[floor(self.k), floor(r)] for r in budgets])
