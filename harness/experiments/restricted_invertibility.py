"""Restricted invertibility.

Any matrix has as many columns as a fixed share of its stable rank on which it is well invertible.
One barrier finds them: it falls a little at each step, and each new column brings a new eigenvalue
above it. For columns of unit length this is the theorem of Bourgain and Tzafriri.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

import algorithms
from algorithms.columns.matrices import float_matrix
from harness.context import Context
from harness.errors import as_input_error, require_between, require_proportion, require_some_of
from harness.formats.read_matrix import read_matrix
from harness.formats.table import TableOptions
from harness.instances import matrices
from harness.report.tables import rounded
from harness.results import Panel, Plot, Results, Series
from harness.verify.invertibility import COUNT, Columns
from polynomials.exact.arrays import ExactArray
from polynomials.limits import require_affordable

READS_INPUT = True


@dataclass
class Settings:
    epsilon: float
    max_work: float
    extend: bool
    normalise: bool
    families: list[str]
    rows: int
    columns: int
    curve: list[float]
    read: TableOptions

    def __post_init__(self) -> None:
        for epsilon in (self.epsilon, *self.curve):
            require_proportion("experiment.epsilon, like each of experiment.curve,", epsilon)
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        choices = [*matrices.HIGH_STABLE_RANK, "operator"]
        require_some_of("experiment.families", self.families, choices)
        require_between("experiment.rows", self.rows, 2, 500)
        require_between("experiment.columns", self.columns, self.rows, 4_096)


def run(settings: Settings, context: Context) -> Results:
    caption = (
        "The least singular value and its bound are over the columns' root mean square length."
    )
    study = _Study(settings, context, Results(shown={"invertible_columns": caption}))
    if context.source is None:
        study.generated()
    else:
        study.users_matrix()
    return study.results


@dataclass
class _Study:
    settings: Settings
    context: Context
    results: Results

    def generated(self) -> None:
        settings, epsilons = self.settings, sorted({self.settings.epsilon, *self.settings.curve})
        curves = {}
        for family in settings.families:
            rng, shape, vectors = self.context.rng(family), (settings.rows, settings.columns), None
            if family == "operator":
                vectors = matrices.hadamard_decomposition(*shape, rng)
                matrix = matrices.wide(2 * settings.rows, settings.rows, rng)
            else:
                matrix = matrices.HIGH_STABLE_RANK[family](*shape, rng)
            matrix = ExactArray.of(matrix)
            checker = Columns(matrix, vectors)
            for epsilon in epsilons:
                name = f"{family}_eps{epsilon:g}"
                chosen = self._choose(name, name, checker, matrix, epsilon, vectors=vectors)
                self.results.witness(name, name, columns=chosen, vectors=vectors)
            curves[family] = self.results.tables["invertible_columns"][-len(epsilons) :]
        self._plot(epsilons, curves)

    def users_matrix(self) -> None:
        settings, results = self.settings, self.results
        name, table = self.context.read(read_matrix, settings.read, results)
        with as_input_error(name):
            matrix = ExactArray.of(table.values)
            work = 1e-7 * min(matrix.shape) * matrix.real.size
            require_affordable("the proof", work=work, max_work=settings.max_work)
            if settings.normalise:
                matrix = _normalised(matrix)
                results.notes.append("The claims are on the scaled columns, rounded to floats.")
        with self.context.stage(name, "proving the norm"):
            checker = Columns(matrix)
        chosen = self._choose(
            name, "input", checker, matrix, settings.epsilon, extend=settings.extend
        )
        results.witness("input", name, names=table.names)
        results.answers["columns"] = table.answer(chosen)
        for row in results.tables.get("invertible_columns", []):
            results.notes.append(
                f"Chose {len(chosen):,} of {matrix.shape[1]:,} columns. The stable rank is "
                f"{float(row['stable_rank']):.3g}, so the theorem promises {row['promised']}. "
                f"Proved: their least singular value is at least {rounded(row['least'], -1)} "
                "times the root mean square length of a column."
            )
        floats = float_matrix(matrix)[0]
        values = np.linalg.svd(floats[:, chosen], compute_uv=False)
        values *= np.sqrt(floats.shape[1]) / np.linalg.norm(floats)
        places, floor = list(range(1, len(values) + 1)), 1 - settings.epsilon
        series = [
            Series("chosen columns", places, values.tolist(), "markers"),
            Series(r"$1 - \varepsilon$", [0, len(values) + 1], [floor] * 2, "bound"),
        ]
        panel = Panel(name, "index", "singular value, over typical length", series, log_y=True)
        results.plots.append(Plot("spectrum", COUNT, "All are above the bound.", [panel]))

    def _choose(
        self,
        name: str,
        file: str,
        checker: Columns,
        matrix: ExactArray,
        epsilon: float,
        **options: Any,
    ) -> np.ndarray:
        with self.context.stage(name, "choosing columns") as progress, as_input_error(name):
            found = algorithms.restricted_invertibility(
                matrix, epsilon, **options, max_work=self.settings.max_work, progress=progress
            )
        exact = Fraction(str(epsilon))
        with self.context.stage(name, "proving"):
            checks, measured = checker.check(name, found.columns, exact)
        self.results.checks += checks
        self.results.add_row("invertible_columns", instance=name, **measured)
        self.results.witness(file, name, kind="invertible", matrix=matrix, epsilon=exact)
        return found.columns

    def _plot(self, epsilons: list[float], curves: dict[str, list[dict[str, Any]]]) -> None:
        grid = np.linspace(0, 1, 50).tolist()
        shares = [Series("bound", grid, [epsilon**2 for epsilon in grid], "bound")]
        least = [Series("bound", [0, 1], [1, 0], "bound")]
        for family, rows in curves.items():
            counts = [float(row.get("chosen", 0) / row.get("stable_rank", 1)) for row in rows]
            shares.append(Series(family, epsilons, counts, "points"))
            least.append(
                Series(family, epsilons, [float(r.get("least", 0)) for r in rows], "markers")
            )
        panels = [
            Panel("How many", r"$\varepsilon$", "columns over the stable rank", shares),
            Panel("How well invertible", r"$\varepsilon$", "least singular value", least),
        ]
        caption = "The count is its bound rounded down. The singular values are well above theirs."
        self.results.plots.append(Plot("trade_off", COUNT, caption, panels))


def _normalised(matrix: ExactArray) -> ExactArray:
    """Zero columns stay zero."""
    floats = float_matrix(matrix)[0]
    sizes = abs(floats).max(axis=0)
    floats = floats / np.where(sizes > 0, sizes, 1)
    return ExactArray.of(floats / np.maximum(np.linalg.norm(floats, axis=0), 1))
